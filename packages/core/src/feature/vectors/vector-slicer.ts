import { applyFunction, defineColumnFunction, denseColumn, quote, SchemaError, vectorsOf } from '@kindling/engine';
import type { DataFrame, DenseVectorColumn, Schema, SparseVectorColumn } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { atLeast, each } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, addFields, paramField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { suggestSlot } from '../../pipeline/vector-sizes.js';

const PARAMS = {
  ...UNARY_PARAMS,
  indices: param.ints('The slots to keep, by position.', { default: [], constraint: each(atLeast(0)) }),
  names: param.strings('The slots to keep, by name. They follow those of indices.', { default: [] }),
};

const outside = (name: string, slot: number, size: number): string =>
  `VectorSlicer wants slot ${slot}, but column ${quote(name)} has vectors of size ${size}. Slots start at 0.`;

function sliceDense({ length, size, values, valid }: DenseVectorColumn, slots: readonly number[]): DenseVectorColumn {
  const block = new Float64Array(length * slots.length);
  for (let row = 0, at = 0; row < length && size > 0; row++) {
    for (let i = 0; i < slots.length; i++) block[at++] = values[row * size + slots[i]];
  }
  return denseColumn(length, slots.length, block, valid);
}

function sliceSparse(vectors: SparseVectorColumn, targets: ReadonlyMap<number, number>): SparseVectorColumn {
  const { length, valid } = vectors;
  const offsets = new Int32Array(length + 1);
  const [indices, values] = [new Int32Array(vectors.values.length), new Float64Array(vectors.values.length)];
  let stored = 0;
  for (let row = 0; row < length; row++) {
    for (let at = vectors.offsets[row]; at < vectors.offsets[row + 1]; at++) {
      const target = targets.get(vectors.indices[at]);
      if (target === undefined) continue;
      let to = stored++;
      for (; to > offsets[row] && indices[to - 1] > target; to--) {
        indices[to] = indices[to - 1];
        values[to] = values[to - 1];
      }
      indices[to] = target;
      values[to] = vectors.values[at];
    }
    offsets[row + 1] = stored;
  }
  const kept = { indices: indices.slice(0, stored), values: values.slice(0, stored) };
  return { type: 'sparse', length, valid, size: targets.size, offsets, ...kept };
}

const slice = defineColumnFunction(
  import.meta.url,
  'feature.slice',
  ({ name, slots }: { name: string; slots: readonly number[] }) => {
    const targets = new Map(slots.map((slot, target) => [slot, target]));
    const last = slots.reduce((most, slot) => Math.max(most, slot));
    return (inputs) => {
      const vectors = vectorsOf(inputs[0]);
      const hasVectors = vectors.valid ? vectors.valid.includes(1) : vectors.length > 0;
      if (hasVectors && last >= vectors.size) throw new DataError(outside(name, last, vectors.size));
      return vectors.type === 'dense' ? sliceDense(vectors, slots) : sliceSparse(vectors, targets);
    };
  },
);

/** Keeps some slots of each vector. */
export class VectorSlicer extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, { sparkClass: 'feature.VectorSlicer', doc: 'Keeps some slots of each vector.', params: PARAMS });
  }

  /** @internal */
  override transformSchema(schema: Schema): Schema {
    const { metadata } = paramField(this, schema, 'inputCol', ACCEPT.vectors);
    if (metadata?.slots || this.params.names.length === 0) return super.transformSchema(schema);
    // An encoder earlier in a pipeline names its slots only once it is fitted.
    return addFields(this, schema, [{ name: this.params.outputCol, type: 'vector' }]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { name, metadata } = paramField(this, df.schema, 'inputCol', ACCEPT.vectors);
    const known = metadata?.slots?.map((slot) => slot.name ?? '') ?? [];
    const named = this.params.names.map((wanted) => {
      if (known.includes(wanted)) return known.indexOf(wanted);
      throw new SchemaError(`Column ${quote(name)} has no slot ${quote(wanted)}. ${suggestSlot(wanted, known)}`);
    });
    const slots = [...this.params.indices, ...named];
    if (slots.length === 0 || new Set(slots).size < slots.length) {
      throw new ParamError("VectorSlicer's indices and names must choose at least one slot, and none twice.");
    }
    const beyond = slots.find((slot) => slot >= (metadata?.size ?? Infinity));
    if (beyond !== undefined) throw new SchemaError(outside(name, beyond, metadata?.size ?? 0));
    const attributes = metadata?.slots;
    const sliced = { size: slots.length, ...(attributes && { slots: slots.map((slot) => attributes[slot]) }) };
    const column = applyFunction(slice, { name, slots }, [name], { type: 'vector', metadata: sliced });
    return addColumn(this, df, this.params.outputCol, column);
  }
}
