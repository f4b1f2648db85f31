import { applyFunction, defineColumnFunction, denseColumn, quote, vectorsOf, type Column } from '@kindling/engine';
import { addRowProduct, DataError, type Matrix } from '@kindling/linalg';
import { checkedVectors, type VectorInput } from '../prediction/features.js';

const project = defineColumnFunction(
  import.meta.url,
  'matrices.project',
  ({ input, right, width }: { input: VectorInput; right: Float64Array; width: number }) =>
    (inputs, context) => {
      const vectors = vectorsOf(inputs[0]);
      if (vectors.size !== input.size && vectors.size > 0 && vectors.length > 0) {
        throw new DataError(
          `Column ${quote(input.name)} has vectors of size ${vectors.size}, so it cannot be projected by a ${input.size} x ${width} matrix, which takes size ${input.size}.`,
        );
      }
      const rows = checkedVectors(vectors, input);
      const space = context.workspace(rows.values);
      const product = space.output(Float64Array, rows.length * width).fill(0);
      addRowProduct(space, product, rows, right, width);
      return denseColumn(rows.length, width, product);
    },
);

/** Each vector of a column, as a row, times a local matrix. */
export function projected(vectors: Column, name: string, matrix: Matrix): Column {
  const params = { input: { name, size: matrix.numRows }, right: matrix.toDense(true).values, width: matrix.numCols };
  return applyFunction(project, params, [vectors], { type: 'vector', metadata: { size: matrix.numCols } });
}
