// Copies DuckDB's vectors into columns.
import { validityOf } from '../columns/bitmaps.js';
import type { ColumnData, StructColumn } from '../columns/column-data.js';
import { takeRows } from '../columns/take.js';
import { structToVectors } from '../columns/vector-struct.js';
import { arrayOf, structOf } from '../types/data-type.js';
import { isVectorStruct } from '../types/spark-structs.js';
import { duckdb, type DuckVector, type LogicalType } from './bindings.js';
import { scalarReader, viewOf, type ReadContext, type VectorReader } from './read-scalars.js';

/** Copies `length` rows of a vector. Rows that are not `live` belong to a null parent or to none, and count as null. */
export function readVector(reader: VectorReader, vector: DuckVector, length: number, live?: Uint8Array): ColumnData {
  const bits = length > 0 ? duckdb().vector_get_validity(vector, 8 * Math.ceil(length / 64)) : undefined;
  const valid = bits ? validityOf(bits, 0, length) : undefined;
  if (valid && live) for (let row = 0; row < length; row++) valid[row] &= live[row];
  return reader.read(vector, length, valid ?? live);
}

/** Lists whose rows start at `starts` in `child`: in any order, with gaps, and perhaps overlapping. */
function readItems(item: VectorReader, child: DuckVector, starts: Int32Array, offsets: Int32Array): ColumnData {
  let [extent, packed] = [0, true];
  for (let row = 0; row < starts.length; row++) {
    const count = offsets[row + 1] - offsets[row];
    if (count === 0) continue;
    packed &&= starts[row] === offsets[row];
    extent = Math.max(extent, starts[row] + count);
  }
  if (packed) return readVector(item, child, extent);
  const live = new Uint8Array(extent);
  const positions = new Int32Array(offsets[starts.length]);
  for (let row = 0, to = 0; row < starts.length; row++) {
    for (let from = starts[row]; to < offsets[row + 1]; from++) live[(positions[to++] = from)] = 1;
  }
  const items = takeRows(readVector(item, child, extent, live), positions);
  return items.type === 'void' || items.valid?.includes(0) ? items : { ...items, valid: undefined };
}

/** Lists, which are all of `fixedSize` if that is given. */
function listReader(item: VectorReader, fixedSize?: number): VectorReader {
  return {
    type: arrayOf(item.type),
    read(vector, length, valid) {
      const api = duckdb();
      const entries = viewOf(vector, Uint32Array, fixedSize === undefined ? 4 * length : 0);
      const [starts, offsets] = [new Int32Array(length), new Int32Array(length + 1)];
      for (let row = 0; row < length; row++) {
        starts[row] = fixedSize === undefined ? entries[4 * row] : row * fixedSize;
        offsets[row + 1] = offsets[row] + (valid?.[row] === 0 ? 0 : (fixedSize ?? entries[4 * row + 2]));
      }
      const child = fixedSize === undefined ? api.list_vector_get_child(vector) : api.array_vector_get_child(vector);
      return { type: 'array', length, valid, offsets, items: readItems(item, child, starts, offsets) };
    },
  };
}

function structReader(names: readonly string[], members: readonly VectorReader[]): VectorReader {
  const type = structOf(members.map((member, i) => ({ name: names[i], type: member.type })));
  const read = (vector: DuckVector, length: number, valid: Uint8Array | undefined): StructColumn => {
    const children = members.map((member, i) =>
      readVector(member, duckdb().struct_vector_get_child(vector, i), length, valid),
    );
    return { type: 'struct', length, valid, names, children };
  };
  if (!isVectorStruct(type)) return { type, read };
  return { type: 'vector', read: (vector, length, valid) => structToVectors(read(vector, length, valid)) };
}

/** The reader for any DuckDB type. Maps become lists of `key` and `value`, and Spark's vector struct becomes vectors. */
export function vectorReader(logical: LogicalType, context: ReadContext): VectorReader {
  const api = duckdb();
  const id = api.get_type_id(logical);
  const nested = (child: LogicalType): VectorReader => vectorReader(child, context);
  switch (id) {
    case api.Type.LIST:
      return listReader(nested(api.list_type_child_type(logical)));
    case api.Type.ARRAY:
      return listReader(nested(api.array_type_child_type(logical)), api.array_type_array_size(logical));
    case api.Type.MAP: {
      const members = [api.map_type_key_type(logical), api.map_type_value_type(logical)].map(nested);
      return listReader(structReader(['key', 'value'], members));
    }
    case api.Type.STRUCT: {
      const indices = Array.from({ length: api.struct_type_child_count(logical) }, (_, i) => i);
      const names = indices.map((i) => api.struct_type_child_name(logical, i) || `col${i + 1}`);
      return structReader(
        names,
        indices.map((i) => nested(api.struct_type_child_type(logical, i))),
      );
    }
    default:
      return scalarReader(id, logical, context);
  }
}
