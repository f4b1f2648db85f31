// Lays columns of numbers and vectors side by side, as a dense block or as sparse rows, whichever is smaller.
import { checkItemCount, defineColumnFunction, denseColumn, doublesOf, quote, vectorsOf } from '@kindling/engine';
import type { ColumnData, SparseVectorColumn, VectorColumn } from '@kindling/engine';
import { DataError, type KernelSpace } from '@kindling/linalg';

/** So many cells of the output are filled at a time, so that they stay in cache while each input visits them. */
const TILE_CELLS = 8192;

/** One input of an assembly. */
export interface Part {
  readonly name: string;
  readonly isVector: boolean;
  /** A vector's size, if the schema tells. */
  readonly size?: number;
}

function refuseMissing(name: string): DataError {
  return new DataError(
    `Column ${quote(name)} has a null or NaN, which VectorAssembler refuses. Fill the gaps with Imputer, ` +
      'or set handleInvalid to "skip" to drop such rows or to "keep" to pass NaN on.',
  );
}

/** Sparse rows in which each null row is all NaN. */
function fillSparseNulls(vectors: SparseVectorColumn, valid: Uint8Array): SparseVectorColumn {
  const { length, size } = vectors;
  const offsets = new Int32Array(length + 1);
  const [indices, values]: number[][] = [[], []];
  for (let row = 0; row < length; row++) {
    const [start, end] = valid[row] === 1 ? [vectors.offsets[row], vectors.offsets[row + 1]] : [0, size];
    for (let at = start; at < end; at++) {
      indices.push(valid[row] === 1 ? vectors.indices[at] : at);
      values.push(valid[row] === 1 ? vectors.values[at] : NaN);
    }
    offsets[row + 1] = values.length;
  }
  return {
    type: 'sparse',
    length,
    size,
    offsets,
    indices: Int32Array.from(indices),
    values: Float64Array.from(values),
  };
}

function fillNulls(vectors: VectorColumn, valid: Uint8Array, part: Part): VectorColumn {
  const { length, size } = vectors;
  if (!valid.includes(1)) {
    if (part.size !== undefined) return denseColumn(length, part.size, new Float64Array(length * part.size).fill(NaN));
    throw new DataError(`Column ${quote(part.name)} has null vectors of unknown size. Give it a VectorSizeHint.`);
  }
  if (vectors.type === 'sparse') return fillSparseNulls(vectors, valid);
  const values = vectors.values.slice();
  for (let row = 0; row < length; row++) if (valid[row] === 0) values.fill(NaN, row * size, (row + 1) * size);
  return denseColumn(length, size, values);
}

/** An input as vectors with no nulls. A number is a vector of size 1. */
export function blockOf(column: ColumnData, part: Part, keepMissing: boolean): VectorColumn {
  if (!part.isVector) {
    const values = doublesOf(column);
    if (!keepMissing)
      for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) throw refuseMissing(part.name);
    return denseColumn(values.length, 1, values);
  }
  let vectors = vectorsOf(column);
  if (vectors.valid?.includes(0)) {
    if (!keepMissing) throw refuseMissing(part.name);
    vectors = fillNulls(vectors, vectors.valid, part);
  }
  if (part.size === undefined || vectors.size === part.size) return vectors;
  if (vectors.length === 0) return { ...vectors, size: part.size };
  throw new DataError(
    `Column ${quote(part.name)} should have vectors of size ${part.size}, but has size ${vectors.size}.`,
  );
}

function copyRows(
  block: VectorColumn,
  first: number,
  last: number,
  out: Float64Array,
  base: number,
  width: number,
): void {
  const { values, size } = block;
  if (block.type === 'sparse') {
    const { offsets, indices } = block;
    for (let row = first; row < last; row++) {
      for (let i = 0; i < size; i++) out[row * width + base + i] = 0;
      for (let at = offsets[row]; at < offsets[row + 1]; at++) out[row * width + base + indices[at]] = values[at];
    }
  } else if (size === 1) {
    for (let row = first; row < last; row++) out[row * width + base] = values[row];
  } else {
    for (let row = first; row < last; row++) {
      for (let i = 0; i < size; i++) out[row * width + base + i] = values[row * size + i];
    }
  }
}

function joinDense(space: KernelSpace, blocks: readonly VectorColumn[], length: number, size: number): VectorColumn {
  const out = space.output(Float64Array, length * size);
  const step = Math.max(16, Math.floor(TILE_CELLS / size));
  for (let first = 0; first < length; first += step) {
    let base = 0;
    for (const block of blocks) {
      copyRows(block, first, Math.min(first + step, length), out, base, size);
      base += block.size;
    }
  }
  return denseColumn(length, size, out);
}

function countPerRow(block: VectorColumn, counts: Int32Array): void {
  const { length, size, values } = block;
  if (block.type === 'sparse') {
    const { offsets } = block;
    for (let row = 0; row < length; row++) counts[row] += offsets[row + 1] - offsets[row];
  } else {
    for (let row = 0, at = 0; row < length; row++) for (let i = 0; i < size; i++) if (values[at++] !== 0) counts[row]++;
  }
}

/** Appends a block to each row, where `cursors` says, and moves them on. */
function appendRows(
  block: VectorColumn,
  base: number,
  cursors: Int32Array,
  indices: Int32Array,
  out: Float64Array,
): void {
  const { length, size, values } = block;
  if (block.type === 'sparse') {
    const { offsets, indices: slots } = block;
    for (let row = 0; row < length; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        indices[cursors[row]] = base + slots[at];
        out[cursors[row]++] = values[at];
      }
    }
    return;
  }
  for (let row = 0, at = 0; row < length; row++) {
    for (let i = 0; i < size; i++, at++) {
      if (values[at] === 0) continue;
      indices[cursors[row]] = base + i;
      out[cursors[row]++] = values[at];
    }
  }
}

function joinSparse(space: KernelSpace, blocks: readonly VectorColumn[], length: number, size: number): VectorColumn {
  const cursors = new Int32Array(length);
  for (const block of blocks) countPerRow(block, cursors);
  const offsets = new Int32Array(length + 1);
  let total = 0;
  for (let row = 0; row < length; row++) {
    offsets[row + 1] = total += cursors[row];
    cursors[row] = offsets[row];
  }
  checkItemCount(total);
  const [indices, values] = [space.output(Int32Array, total), space.output(Float64Array, total)];
  let base = 0;
  for (const block of blocks) {
    appendRows(block, base, cursors, indices, values);
    base += block.size;
  }
  return { type: 'sparse', length, size, offsets, indices, values };
}

/** Joins its inputs into one vector a row. */
export const assemble = defineColumnFunction(
  import.meta.url,
  'feature.assemble',
  ({ parts, keepMissing }: { parts: readonly Part[]; keepMissing: boolean }) =>
    (inputs, context) => {
      const { numRows } = context;
      const blocks = inputs.map((column, i) => blockOf(column, parts[i], keepMissing));
      if (blocks.length === 1) return blocks[0];
      let [size, stored] = [0, 0];
      for (const block of blocks) {
        size += block.size;
        stored += block.values.length;
      }
      checkItemCount(size);
      // A sparse value takes 12 bytes to a dense one's 8.
      return (1.5 * (stored + numRows) < numRows * size ? joinSparse : joinDense)(
        context.workspace(),
        blocks,
        numRows,
        size,
      );
    },
);
