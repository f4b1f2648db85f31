import { defineAggregator, quote, type Batch, type DataFrame, type Field } from '@kindling/engine';
import { DataError, DenseVector, mergeMoments, momentsOf, varianceOf, type Vector } from '@kindling/linalg';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { defineStage } from '../../pipeline/registry.js';
import { presentVectors, Scaler, ScalerModel, type Scaling } from './scaling.js';

const PARAMS = {
  ...UNARY_PARAMS,
  withMean: param.boolean('Whether to subtract the mean, which makes sparse vectors dense.', { default: false }),
  withStd: param.boolean('Whether to divide by the standard deviation.', { default: true }),
};

const SAVED: Field[] = ['std', 'mean'].map((name) => ({ name, type: 'vector' }));

interface Spread {
  readonly std: Vector;
  readonly mean: Vector;
}

const moments = defineAggregator(import.meta.url, 'feature.moments', {
  add(batch: Batch, _args: undefined, context) {
    const vectors = presentVectors(batch);
    return momentsOf(context.workspace(vectors.values), vectors);
  },
  merge: mergeMoments,
});

/** Learns each slot's mean and sample standard deviation. */
export class StandardScaler extends Scaler<typeof PARAMS, StandardScalerModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.StandardScaler',
      doc: 'Scales each slot to unit standard deviation, and can centre it.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<StandardScalerModel> {
    const sum = await this.aggregate(df, moments);
    const slot = sum.mean.findIndex((mean) => !Number.isFinite(mean));
    if (slot >= 0) {
      throw new DataError(
        `Column ${quote(this.params.inputCol)} has NaN or an infinity in slot ${slot}, so StandardScaler has no mean ` +
          'for it. Fill the gaps with Imputer, or filter such rows out.',
      );
    }
    const std = new DenseVector(varianceOf(sum).map(Math.sqrt));
    return new StandardScalerModel({ std, mean: new DenseVector(sum.mean) });
  }
}

/** Standardises each slot. A constant slot becomes 0. */
export class StandardScalerModel extends ScalerModel<typeof PARAMS, Spread> {
  static {
    defineStage(this, { sparkClass: 'feature.StandardScalerModel', doc: 'Standardises each slot.', params: PARAMS });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<StandardScalerModel> {
    const { std, mean } = await saved.row<Spread>(['std', 'mean']);
    if (std.size !== mean.size) throw saved.damaged('std and mean differ in size');
    return new StandardScalerModel({ std, mean });
  }

  /** Each slot's sample standard deviation. */
  get std(): Vector {
    return this.data.std;
  }

  /** Each slot's mean. */
  get mean(): Vector {
    return this.data.mean;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await out.rows(SAVED, [this.data]);
  }

  /** @internal */
  protected scaling(): Scaling {
    const { withMean, withStd } = this.params;
    const factors = this.std.toDense().values.map((std) => (withStd ? (std === 0 ? 0 : 1 / std) : 1));
    if (!withMean) return { factors };
    return { factors, shift: { from: this.mean.toDense().values, to: new Float64Array(factors.length) } };
  }
}
