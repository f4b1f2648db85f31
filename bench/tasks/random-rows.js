// Labelled rows that executors make for themselves, for data too large to keep in a file.
import { defineTask } from 'kindling-ml';

/** The label follows the first feature less the second, so the true coefficients are 2, -2, 0, 0, ... */
export const randomRows = defineTask(import.meta.url, 'randomRows', (seed, { rows, size }, context) => {
  const [values, labels] = [context.workspace().output(Float64Array, rows * size), new Float64Array(rows)];
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = () => {
    let bits = (state = (Math.imul(state, 747796405) + 1013904223) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
    return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
  };
  for (let at = 0; at < values.length; at++) values[at] = 2 * uniform() - 1;
  for (let row = 0; row < rows; row++) {
    labels[row] = Number(uniform() < 1 / (1 + Math.exp(2 * (values[row * size + 1] - values[row * size]))));
  }
  const columns = [
    { type: 'double', length: rows, values: labels },
    { type: 'dense', length: rows, size, values },
  ];
  return { numRows: rows, names: ['label', 'features'], columns };
});
