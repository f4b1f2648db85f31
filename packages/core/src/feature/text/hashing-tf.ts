import { applyFunction, defineColumnFunction, isArrayType, isNumeric } from '@kindling/engine';
import type { ColumnData, DataFrame, PrimitiveColumn } from '@kindling/engine';
import { atLeast } from '../../params/constraints.js';
import type { ParamMap } from '../../params/param-map.js';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, addColumn, paramField, type Accepted } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { murmur3, MURMUR_SEED } from './murmur.js';
import { countTerms, type CountRules } from './term-counts.js';
import { listsOf } from './words.js';

const PARAMS = {
  ...UNARY_PARAMS,
  numFeatures: param.int('The size of the vectors.', { default: 2 ** 18, constraint: atLeast(1) }),
  binary: param.boolean('Whether every count above 0 becomes 1.', { default: false }),
};

const TERMS: Accepted = {
  ...ACCEPT.words,
  text: 'lists of strings or of numbers',
  accepts: (type) => ACCEPT.words.accepts(type) || (isArrayType(type) && isNumeric(type.element)),
};

function slotOf(hash: number, size: number): number {
  // A mask spares the division for the usual sizes.
  if ((size & (size - 1)) === 0) return hash & (size - 1);
  const rest = hash % size;
  return rest < 0 ? rest + size : rest;
}

function hashItems(items: ColumnData, size: number, asSpark2: boolean): Int32Array {
  const { length, valid } = items;
  const slots = new Int32Array(length);
  if (items.type === 'string') {
    const { bytes, offsets } = items;
    for (let i = 0; i < length; i++) slots[i] = slotOf(murmur3(bytes, offsets[i], offsets[i + 1], asSpark2), size);
  } else if (items.type !== 'void') {
    const { buffer, byteOffset, byteLength, BYTES_PER_ELEMENT: width } = (items as PrimitiveColumn).values;
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    for (let i = 0; i < length; i++) slots[i] = slotOf(murmur3(bytes, i * width, (i + 1) * width, false), size);
  }
  if (valid) for (let i = 0; i < length; i++) if (valid[i] === 0) slots[i] = slotOf(MURMUR_SEED, size);
  return slots;
}

const hashTerms = defineColumnFunction(
  import.meta.url,
  'feature.hashTerms',
  (rules: CountRules & { asSpark2: boolean }) => (inputs) => {
    const { offsets, items } = listsOf(inputs[0]);
    return countTerms(offsets, hashItems(items, rules.size, rules.asSpark2), rules);
  },
);

/** Counts each row's terms in the slots that they hash to, which are Spark's exactly. */
export class HashingTF extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.HashingTF',
      doc: "Counts each row's terms in the slots that they hash to.",
      params: PARAMS,
    });
  }

  /** A model that Spark 2 fitted needs Spark 2's hash for ever, through copies and saves. */
  #asSpark2 = false;

  /** @internal */
  static override async restore(saved: StageReader): Promise<HashingTF> {
    const stage = new HashingTF();
    stage.#asSpark2 = saved.isBefore(3);
    return stage;
  }

  /** The slot that a term is counted in. */
  indexOf(term: string): number {
    const bytes = Buffer.from(term);
    return slotOf(murmur3(bytes, 0, bytes.length, this.#asSpark2), this.params.numFeatures);
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    if (this.#asSpark2) out.sparkVersion = '2.4.8';
  }

  /** @internal */
  protected override blank(extra: ParamMap): this {
    const copy = super.blank(extra);
    copy.#asSpark2 = this.#asSpark2;
    return copy;
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { outputCol, numFeatures: size, binary } = this.params;
    const { name } = paramField(this, df.schema, 'inputCol', TERMS);
    const rules = { size, binary, asSpark2: this.#asSpark2 };
    return addColumn(this, df, outputCol, applyFunction(hashTerms, rules, [name], { type: 'vector', metadata: { size } }));
  }
}
