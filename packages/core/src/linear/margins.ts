import { applyFunction, defineColumnFunction, denseColumn, doubleColumn } from '@kindling/engine';
import type { Column, VectorColumn } from '@kindling/engine';
import { addProduct, columnMajor, rowDots, rowMajor, type KernelSpace } from '@kindling/linalg';
import { checkedVectors, type VectorInput } from '../prediction/features.js';
import type { LinearWeights } from './training/problem.js';

/** Each row's margin for each output, row after row. */
export function marginsOf(space: KernelSpace, rows: VectorColumn, model: LinearWeights): Float64Array {
  const { numFeatures, coefficients, intercepts } = model;
  const [length, outputs] = [rows.length, intercepts.length];
  let margins: Float64Array;
  if (rows.type === 'sparse') {
    // A kernel would need all the coefficients copied to its memory, even for one short row.
    const { offsets, indices, values } = rows;
    margins = new Float64Array(length * outputs);
    for (let row = 0; row < length; row++) {
      for (let k = 0; k < outputs; k++) {
        let sum = 0;
        for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) {
          sum += values[at] * coefficients[k * numFeatures + indices[at]];
        }
        margins[row * outputs + k] = sum;
      }
    }
  } else {
    margins = space.scope(() => {
      if (outputs === 1) return rowDots(space, rows, coefficients).slice();
      const products = space.zeros(Float64Array, length * outputs);
      const right = columnMajor(numFeatures, outputs, coefficients);
      addProduct(space, products, rowMajor(length, numFeatures, rows.values), right);
      return products.slice();
    });
  }
  for (let k = 0; k < outputs; k++) for (let at = k; at < margins.length; at += outputs) margins[at] += intercepts[k];
  return margins;
}

/** `value` is the one margin m, `pair` is the vector (-m, m), and `each` is the vector of every output's margin. */
export type MarginForm = 'value' | 'pair' | 'each';

const margins = defineColumnFunction(
  import.meta.url,
  'linear.margins',
  ({ model, input, form }: { model: LinearWeights; input: VectorInput; form: MarginForm }) =>
    (inputs, context) => {
      const rows = checkedVectors(inputs[0], input);
      const values = marginsOf(context.workspace(rows.values), rows, model);
      if (form === 'value') return doubleColumn(values);
      if (form === 'each') return denseColumn(rows.length, model.intercepts.length, values);
      const pairs = new Float64Array(2 * rows.length);
      for (let row = 0; row < rows.length; row++) {
        pairs[2 * row] = -values[row];
        pairs[2 * row + 1] = values[row];
      }
      return denseColumn(rows.length, 2, pairs);
    },
);

/** The column of a linear model's margins. */
export function marginColumn(model: LinearWeights, form: MarginForm, features: Column, input: VectorInput): Column {
  const size = form === 'pair' ? 2 : model.intercepts.length;
  const output = form === 'value' ? ({ type: 'double' } as const) : ({ type: 'vector', metadata: { size } } as const);
  // A model's data may also hold a summary, which cannot cross threads.
  const { numFeatures, coefficients, intercepts } = model;
  return applyFunction(margins, { model: { numFeatures, coefficients, intercepts }, input, form }, [features], output);
}
