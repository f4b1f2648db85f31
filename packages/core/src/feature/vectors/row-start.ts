import type { VectorColumn } from '@kindling/engine';

/** Where a row's stored values begin, in either layout. They end where the next row's begin. */
export function rowStart(vectors: VectorColumn, row: number): number {
  return vectors.type === 'sparse' ? vectors.offsets[row] : row * vectors.size;
}
