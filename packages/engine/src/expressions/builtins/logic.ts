// Three-valued logic, where null means unknown.
import { booleanColumn, type BooleanColumn } from '../../columns/column-data.js';
import { fixed, strict, type Builtin, type Builtins } from './builtin.js';

/** `and` or `or`: `decisive` is the value of one side that settles the result. */
function connective(decisive: 0 | 1): Builtin {
  return {
    ...fixed(['boolean', 'boolean'], 'boolean'),
    compile: (_, args) => (batch, context, active) => {
      const length = batch.numRows;
      const { values: a, valid: hasA } = args[0](batch, context, active) as BooleanColumn;
      const open = new Uint8Array(length);
      for (let i = 0; i < length; i++) open[i] = a[i] ^ decisive;
      if (hasA) for (let i = 0; i < length; i++) open[i] = hasA[i] ? open[i] : 1;
      if (active) for (let i = 0; i < length; i++) open[i] &= active[i];
      const { values: b, valid: hasB } = args[1](batch, context, open) as BooleanColumn;

      const [values, valid] = [new Uint8Array(length), new Uint8Array(length)];
      for (let i = 0; i < length; i++) {
        const knownB = hasB ? hasB[i] : 1;
        const settled = (open[i] ^ 1) | (knownB & (b[i] ^ decisive ^ 1));
        values[i] = settled ^ decisive ^ 1;
        valid[i] = settled | (knownB & (hasA ? hasA[i] : 1));
      }
      return booleanColumn(values, valid.includes(0) ? valid : undefined);
    },
  };
}

/** The logical operators. */
export const LOGIC: Builtins = {
  and: connective(0),
  or: connective(1),
  not: strict(fixed(['boolean'], 'boolean'), () => (inputs, valid, length) => {
    const { values } = inputs[0] as BooleanColumn;
    const out = new Uint8Array(length);
    for (let i = 0; i < length; i++) out[i] = values[i] ^ 1;
    return booleanColumn(out, valid);
  }),
};
