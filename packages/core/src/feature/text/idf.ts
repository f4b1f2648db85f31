import { arrayOf, defineAggregator, type Batch, type DataFrame, type Field } from '@kindling/engine';
import { checkEqualSizes, DenseVector, Vectors, type Vector } from '@kindling/linalg';
import { atLeast } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { defineStage } from '../../pipeline/registry.js';
import { presentVectors, Scaler, ScalerModel, type Scaling } from '../vectors/scaling.js';

const PARAMS = {
  ...UNARY_PARAMS,
  minDocFreq: param.int('A term in fewer rows than this gets the weight 0.', { default: 0, constraint: atLeast(0) }),
};

const SAVED: Field[] = [
  { name: 'idf', type: 'vector' },
  { name: 'docFreq', type: arrayOf('long') },
  { name: 'numDocs', type: 'long' },
];

interface Weights {
  readonly idf: Vector;
  readonly docFreq: Float64Array;
  readonly numDocs: number;
}

const countDocuments = defineAggregator(import.meta.url, 'feature.countDocuments', {
  add(batch: Batch): { count: number; docFreq: Float64Array } {
    const vectors = presentVectors(batch);
    const { size, values } = vectors;
    const indices = vectors.type === 'sparse' ? vectors.indices : undefined;
    const docFreq = new Float64Array(size);
    for (let at = 0; at < values.length; at++) if (values[at] > 0) docFreq[indices ? indices[at] : at % size]++;
    return { count: batch.numRows, docFreq };
  },
  merge(left, right) {
    if (left.count === 0 || right.count === 0) return left.count === 0 ? right : left;
    checkEqualSizes(left.docFreq.length, right.docFreq.length);
    const docFreq = left.docFreq.slice();
    for (let i = 0; i < docFreq.length; i++) docFreq[i] += right.docFreq[i];
    return { count: left.count + right.count, docFreq };
  },
});

/** Learns how rare each term is, to weigh counts by log((rows + 1) / (rows with the term + 1)). */
export class IDF extends Scaler<typeof PARAMS, IDFModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.IDF',
      doc: 'Weighs term counts by how rare each term is.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<IDFModel> {
    const { count, docFreq } = await this.aggregate(df, countDocuments);
    const { minDocFreq } = this.params;
    const idf = new Float64Array(docFreq.length);
    for (let i = 0; i < idf.length; i++) {
      if (docFreq[i] >= minDocFreq) idf[i] = Math.log((count + 1) / (docFreq[i] + 1));
      else docFreq[i] = 0;
    }
    return new IDFModel({ idf: new DenseVector(idf), docFreq, numDocs: count });
  }
}

/** Multiplies term counts by their inverse document frequencies. */
export class IDFModel extends ScalerModel<typeof PARAMS, Weights> {
  static {
    defineStage(this, {
      sparkClass: 'feature.IDFModel',
      doc: 'Multiplies term counts by their inverse document frequencies.',
      params: PARAMS,
    });
  }

  /** @internal Before 3.0, Spark saved the weights alone. */
  static override async restore(saved: StageReader): Promise<IDFModel> {
    const { idf, docFreq, numDocs = 0 } = await saved.row<Partial<Weights> & { idf: Vector }>(['idf']);
    return new IDFModel({ idf, docFreq: (docFreq ? Vectors.dense(docFreq) : Vectors.zeros(idf.size)).values, numDocs });
  }

  /** Each term's weight. */
  get idf(): Vector {
    return this.data.idf;
  }

  /** How many rows had each term. */
  get docFreq(): number[] {
    return Array.from(this.data.docFreq);
  }

  /** How many rows there were. */
  get numDocs(): number {
    return this.data.numDocs;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await out.rows(SAVED, [this.data]);
  }

  /** @internal */
  protected scaling(): Scaling {
    return { factors: this.idf.toDense().values };
  }
}
