import {
  applyFunction,
  defineColumnFunction,
  evenOffsets,
  isArrayType,
  isNumeric,
  stringColumn,
} from '@kindling/engine';
import type { BytesColumn, ColumnData, DataFrame, PrimitiveColumn } from '@kindling/engine';
import { textKernels, withScratch, type KernelSpace } from '@kindling/linalg';
import { atLeast } from '../../params/constraints.js';
import type { ParamMap } from '../../params/param-map.js';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, addColumn, paramField, type Accepted } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { countTerms, type CountRules } from './term-counts.js';
import { listsOf, textOf } from './words.js';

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

/** Terms as the bytes that Spark hashes. A number's are those that store it. */
function bytesOf(items: ColumnData): Pick<BytesColumn, 'bytes' | 'offsets'> {
  if (items.type === 'string' || items.type === 'void') return textOf(items);
  const { buffer, byteOffset, byteLength, BYTES_PER_ELEMENT } = (items as PrimitiveColumn).values;
  return {
    bytes: new Uint8Array(buffer, byteOffset, byteLength),
    offsets: evenOffsets(items.length, BYTES_PER_ELEMENT),
  };
}

function slotsOf(space: KernelSpace, items: ColumnData, size: number, asSpark2: boolean): Int32Array {
  const { length, valid } = items;
  const { bytes, offsets } = bytesOf(items);
  const slots = space.empty(Int32Array, length);
  const terms = [
    space.put(bytes).byteOffset,
    space.put(offsets).byteOffset,
    valid ? space.put(valid).byteOffset : 0,
  ] as const;
  space.kernels(textKernels).hashTerms(slots.byteOffset, ...terms, length, size, Number(asSpark2));
  return slots;
}

const hashTerms = defineColumnFunction(
  import.meta.url,
  'feature.hashTerms',
  (rules: CountRules & { asSpark2: boolean }) => (inputs, context) => {
    const { offsets, items } = listsOf(inputs[0]);
    const space = context.workspace(offsets);
    return countTerms(space, offsets, slotsOf(space, items, rules.size, rules.asSpark2), rules);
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
    return withScratch((space) => slotsOf(space, stringColumn([term]), this.params.numFeatures, this.#asSpark2)[0]);
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    if (this.#asSpark2) out.sparkVersion = '2.4.8';
  }

  /** @internal */
  override clusterObstacles(): string[] {
    return this.#asSpark2 ? ["Spark 2's hash"] : [];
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
    return addColumn(
      this,
      df,
      outputCol,
      applyFunction(hashTerms, rules, [name], { type: 'vector', metadata: { size } }),
    );
  }
}
