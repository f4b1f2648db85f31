import { defineAggregator, type Batch, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { DenseVector, extentsOf, mergeExtents, ParamError, type Vector } from '@kindling/linalg';
import { satisfying } from '../../params/constraints.js';
import { param, type ParamValues } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { defineStage } from '../../pipeline/registry.js';
import { presentVectors, Scaler, ScalerModel, type Scaling } from './scaling.js';

const finite = satisfying<number>('finite', Number.isFinite);
const PARAMS = {
  ...UNARY_PARAMS,
  min: param.double("What each slot's least value becomes.", { default: 0, constraint: finite }),
  max: param.double("What each slot's greatest value becomes.", { default: 1, constraint: finite }),
};

const SAVED: Field[] = ['originalMin', 'originalMax'].map((name) => ({ name, type: 'vector' }));

interface Ranges {
  readonly originalMin: Vector;
  readonly originalMax: Vector;
}

const extents = defineAggregator(import.meta.url, 'feature.extents', {
  add(batch: Batch, _args: undefined, context) {
    const vectors = presentVectors(batch);
    return extentsOf(context.workspace(vectors.values), vectors);
  },
  merge: mergeExtents,
});

function checkRange({ min, max }: ParamValues<typeof PARAMS>): void {
  if (min >= max) throw new ParamError(`MinMaxScaler's min (${min}) must be below its max (${max}).`);
}

/** Learns each slot's range, passing over NaN. */
export class MinMaxScaler extends Scaler<typeof PARAMS, MinMaxScalerModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.MinMaxScaler',
      doc: "Stretches each slot's range to [min, max].",
      params: PARAMS,
    });
  }

  /** @internal */
  protected override outputFields(schema: Schema): Field[] {
    checkRange(this.params);
    return super.outputFields(schema);
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<MinMaxScalerModel> {
    const { min, max } = await this.aggregate(df, extents);
    return new MinMaxScalerModel({ originalMin: new DenseVector(min), originalMax: new DenseVector(max) });
  }
}

/** Stretches each slot's range to [min, max]. A constant slot goes to the middle, and NaN stays NaN. */
export class MinMaxScalerModel extends ScalerModel<typeof PARAMS, Ranges> {
  static {
    defineStage(this, {
      sparkClass: 'feature.MinMaxScalerModel',
      doc: 'Stretches the ranges that were seen to [min, max].',
      params: PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<MinMaxScalerModel> {
    const { originalMin, originalMax } = await saved.row<Ranges>(['originalMin', 'originalMax']);
    if (originalMin.size !== originalMax.size) throw saved.damaged('originalMin and originalMax differ in size');
    return new MinMaxScalerModel({ originalMin, originalMax });
  }

  /** Each slot's least value in the data. */
  get originalMin(): Vector {
    return this.data.originalMin;
  }

  /** Each slot's greatest value in the data. */
  get originalMax(): Vector {
    return this.data.originalMax;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await out.rows(SAVED, [this.data]);
  }

  /** @internal */
  protected scaling(): Scaling {
    checkRange(this.params);
    const { min, max } = this.params;
    const least = this.originalMin.toDense().values;
    const ranges = this.originalMax.toDense().values.map((greatest, i) => greatest - least[i]);
    const factors = ranges.map((range) => (range === 0 ? 0 : (max - min) / range));
    const from = least.map((value, i) => (factors[i] === 0 ? 0 : value));
    const to = factors.map((factor) => (factor === 0 ? (min + max) / 2 : min));
    const keepsZeros = from.every((value, i) => value === 0 && to[i] === 0);
    return keepsZeros ? { factors } : { factors, shift: { from, to } };
  }
}
