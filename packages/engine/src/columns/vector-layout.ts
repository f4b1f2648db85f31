// Converts vector columns between their two layouts.
import { denseColumn, type DenseVectorColumn, type SparseVectorColumn, type VectorColumn } from './column-data.js';

/** The same vectors as a row-major block. */
export function toDenseColumn(column: VectorColumn): DenseVectorColumn {
  if (column.type === 'dense') return column;
  const { length, size, offsets, indices, values } = column;
  const block = new Float64Array(length * size);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) block[row * size + indices[at]] = values[at];
  }
  return denseColumn(length, size, block, column.valid);
}

/** The same vectors as compressed sparse rows. */
export function toSparseColumn(column: VectorColumn): SparseVectorColumn {
  if (column.type === 'sparse') return column;
  const { length, size, values: block, valid } = column;
  let count = 0;
  for (let i = 0; i < block.length; i++) if (block[i] !== 0) count++;
  const [offsets, indices, values] = [new Int32Array(length + 1), new Int32Array(count), new Float64Array(count)];
  let at = 0;
  for (let row = 0; row < length; row++) {
    for (let index = 0; index < size; index++) {
      const value = block[row * size + index];
      if (value === 0) continue;
      indices[at] = index;
      values[at++] = value;
    }
    offsets[row + 1] = at;
  }
  return { type: 'sparse', length, size, offsets, indices, values, valid };
}
