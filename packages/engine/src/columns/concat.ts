// Joins columns end to end.
import { copyInto, typedArrayTypeOf, type TypedArray, type TypedArrayType } from '@kindling/linalg';
import { mixedSizes } from './access.js';
import {
  checkItemCount,
  denseColumn,
  type Batch,
  type ColumnData,
  type PrimitiveColumn,
  type VectorColumn,
} from './column-data.js';
import { toSparseColumn } from './vector-layout.js';

/** Makes the array that a join fills. A task passes its workspace's `output`, which spares a copy and its garbage. */
export type Allocate = <T extends TypedArray>(type: TypedArrayType<T>, length: number) => T;

const onHeap: Allocate = (type, length) => new type(length);

/** Typed arrays of one type, end to end. There must be at least one. */
export function concatArrays<T extends TypedArray>(arrays: readonly T[], allocate = onHeap): T {
  const joined = allocate(
    typedArrayTypeOf(arrays[0]),
    arrays.reduce((total, array) => total + array.length, 0),
  );
  let at = 0;
  for (const array of arrays) {
    copyInto(joined, array, at);
    at += array.length;
  }
  return joined;
}

function concatOffsets(parts: readonly { offsets: Int32Array }[], length: number): Int32Array {
  const joined = new Int32Array(length + 1);
  let [row, base] = [0, 0];
  for (const { offsets } of parts) {
    for (let i = 1; i < offsets.length; i++) joined[++row] = base + offsets[i];
    base += offsets[offsets.length - 1];
  }
  checkItemCount(base);
  return joined;
}

function concatVectors(
  parts: readonly VectorColumn[],
  length: number,
  valid: Uint8Array | undefined,
  allocate: Allocate,
): VectorColumn {
  const filled: VectorColumn[] = parts.filter((part) => !part.valid || part.valid.includes(1));
  const size = filled[0]?.size ?? 0;
  for (const part of filled) if (part.size !== size) throw mixedSizes(size, part.size);
  if (!filled.some((part) => part.type === 'sparse')) {
    const blocks = parts.map((part) => (filled.includes(part) ? part.values : new Float64Array(part.length * size)));
    return denseColumn(length, size, concatArrays(blocks, allocate), valid);
  }
  const sparse = parts.map(toSparseColumn);
  const indices = concatArrays(
    sparse.map((part) => part.indices),
    allocate,
  );
  const values = concatArrays(
    sparse.map((part) => part.values),
    allocate,
  );
  return { type: 'sparse', length, valid, size, offsets: concatOffsets(sparse, length), indices, values };
}

/** Columns of one type, end to end. There must be at least one. */
export function concatColumns(columns: readonly ColumnData[], allocate = onHeap): ColumnData {
  const parts = columns.filter((column) => column.length > 0);
  if (parts.length <= 1) return parts[0] ?? columns[0];
  const [first] = parts;
  const length = parts.reduce((total, part) => total + part.length, 0);
  const valid = parts.some((part) => part.valid)
    ? concatArrays(parts.map((part) => part.valid ?? new Uint8Array(part.length).fill(1)))
    : undefined;
  const allLike = <T extends ColumnData>(_example: T): T[] => parts as T[];
  switch (first.type) {
    case 'void':
      return { type: 'void', length, valid: new Uint8Array(length) };
    case 'dense':
    case 'sparse':
      return concatVectors(allLike(first), length, valid, allocate);
    case 'string':
    case 'binary': {
      const offsets = concatOffsets(allLike(first), length);
      return {
        ...first,
        length,
        valid,
        offsets,
        bytes: concatArrays(
          allLike(first).map((part) => part.bytes),
          allocate,
        ),
      };
    }
    case 'array': {
      const offsets = concatOffsets(allLike(first), length);
      return {
        ...first,
        length,
        valid,
        offsets,
        items: concatColumns(
          allLike(first).map((part) => part.items),
          allocate,
        ),
      };
    }
    case 'struct': {
      const children = first.children.map((_, i) =>
        concatColumns(
          allLike(first).map((part) => part.children[i]),
          allocate,
        ),
      );
      return { ...first, length, valid, children };
    }
    default: {
      const values = concatArrays(
        allLike(first).map((part) => part.values),
        allocate,
      );
      return { ...first, length, valid, values } as PrimitiveColumn;
    }
  }
}

/** Batches with the same columns, end to end. There must be at least one. */
export function concatBatches(batches: readonly Batch[], allocate = onHeap): Batch {
  const { names } = batches[0];
  const columns = names.map((_, i) =>
    concatColumns(
      batches.map((batch) => batch.columns[i]),
      allocate,
    ),
  );
  return { numRows: batches.reduce((total, batch) => total + batch.numRows, 0), names, columns };
}
