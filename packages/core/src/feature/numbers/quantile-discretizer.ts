import { quote, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { atLeast, each } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { ACCEPT, inputField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import { defineStage } from '../../pipeline/registry.js';
import { columnPairs } from '../column-pairs.js';
import { BUCKET_PARAMS, Bucketizer } from './bucketizer.js';
import { presentColumns, quantilesOf } from './quantiles.js';
import { RELATIVE_ERROR } from './relative-error.js';

const PARAMS = {
  ...BUCKET_PARAMS,
  numBuckets: param.int('How many buckets to make. Repeated values can leave fewer.', {
    default: 2,
    constraint: atLeast(2),
  }),
  numBucketsArray: param.ints('The numBuckets of each of inputCols.', { constraint: each(atLeast(2)) }),
  relativeError: RELATIVE_ERROR,
};

/** Learns buckets that hold about as many rows each. Its model is a Bucketizer. */
export class QuantileDiscretizer extends Estimator<typeof PARAMS, Bucketizer> {
  static {
    defineStage(this, {
      sparkClass: 'feature.QuantileDiscretizer',
      doc: 'Learns buckets that hold about as many rows each.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const { numBucketsArray, inputCols } = this.params;
    if (numBucketsArray && (this.isSet('numBuckets') || numBucketsArray.length !== inputCols?.length)) {
      throw new ParamError(
        'QuantileDiscretizer needs numBuckets, or one number in numBucketsArray for each of inputCols.',
      );
    }
    return columnPairs(this).map(({ role, input, output }) => {
      inputField(this, schema, role, input, ACCEPT.numbers);
      return { name: output, type: 'double', metadata: { attribute: { name: output } } };
    });
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<Bucketizer> {
    const { numBuckets, numBucketsArray, inputCols } = this.params;
    const names = columnPairs(this).map(({ input }) => input);
    const counts = numBucketsArray ?? names.map(() => numBuckets);
    const shares = counts.map((count) => Array.from({ length: count - 1 }, (_, i) => (i + 1) / count));
    const quantiles = await quantilesOf(presentColumns(df, names, NaN, true), shares);
    const splitsArray = quantiles.map((inner = [], i) => {
      const splits = [...new Set([-Infinity, ...inner, Infinity])];
      if (splits.length >= 3) return splits;
      throw new DataError(
        `Column ${quote(names[i])} has too few finite values to split. Check the data, or leave it out.`,
      );
    });
    return new Bucketizer(inputCols ? { splitsArray } : { splits: splitsArray[0] });
  }
}
