import {
  applyFunction,
  col,
  defineColumnFunction,
  doubleColumn,
  doublesOf,
  quote,
  type DataFrame,
} from '@kindling/engine';
import { DataError, formatDouble, ParamError } from '@kindling/linalg';
import { each, satisfying } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { DOUBLE, listOf } from '../../params/param-types.js';
import { MULTI_COLUMN_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, inputField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { columnPairs } from '../column-pairs.js';
import { handleInvalidParam, type HandleInvalid } from '../invalid.js';

const rising = satisfying<readonly number[]>(
  'at least 3 numbers in strictly rising order',
  (splits) => splits.length >= 3 && splits.every((split, i) => i === 0 || splits[i - 1] < split),
);

/** What Bucketizer and QuantileDiscretizer share. */
export const BUCKET_PARAMS = {
  ...MULTI_COLUMN_PARAMS,
  handleInvalid: handleInvalidParam('NaN', 'gives it one extra bucket'),
};

const PARAMS = {
  ...BUCKET_PARAMS,
  splits: param.doubles('The edges of the buckets. Each holds its lower edge, and the last its upper one too.', {
    constraint: rising,
  }),
  splitsArray: param.of(listOf(listOf(DOUBLE)))('The splits of each of inputCols.', { constraint: each(rising) }),
};

function refuse(name: string, value: number, splits: Float64Array): DataError {
  return new DataError(
    Number.isNaN(value)
      ? `Column ${quote(name)} has NaN, which is in no bucket. Set handleInvalid to "keep" or "skip".`
      : `Column ${quote(name)} has ${value}, outside the splits' range of ${splits[0]} to ${splits.at(-1)}. ` +
          'Begin the splits with -Infinity and end them with Infinity.',
  );
}

const bucketize = defineColumnFunction(
  import.meta.url,
  'feature.bucketize',
  ({ name, splits, handleInvalid }: { name: string; splits: Float64Array; handleInvalid: HandleInvalid }) =>
    ([input]) => {
      const values = doublesOf(input);
      const buckets = new Float64Array(values.length);
      const valid = handleInvalid === 'skip' ? new Uint8Array(values.length).fill(1) : input.valid;
      const count = splits.length - 1;
      for (let row = 0; row < values.length; row++) {
        const value = values[row];
        if (value >= splits[0] && value <= splits[count]) {
          let low = 0;
          for (let high = count; high - low > 1;) {
            const middle = (low + high) >>> 1;
            if (value >= splits[middle]) low = middle;
            else high = middle;
          }
          buckets[row] = low;
        } else if (!Number.isNaN(value)) throw refuse(name, value, splits);
        else if (handleInvalid === 'keep') buckets[row] = count;
        else if (handleInvalid === 'skip' && valid) valid[row] = 0;
        else if (valid?.[row] !== 0) throw refuse(name, value, splits);
      }
      return doubleColumn(buckets, valid);
    },
);

/** Replaces each number by the index of the bucket that it falls in. Null stays null. */
export class Bucketizer extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.Bucketizer',
      doc: 'Replaces each number by the index of the bucket that it falls in.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { handleInvalid, inputCols, splits, splitsArray } = this.params;
    const pairs = columnPairs(this);
    const allSplits = inputCols ? this.required('splitsArray') : [this.required('splits')];
    if ((splits && splitsArray) || allSplits.length !== pairs.length) {
      throw new ParamError('Bucketizer needs splits with inputCol, or one list in splitsArray for each of inputCols.');
    }
    return pairs.reduce((current, { role, input, output }, i) => {
      inputField(this, df.schema, role, input, ACCEPT.numbers);
      const edges = allSplits[i].map(formatDouble);
      const categories = edges.slice(1).map((upper, bucket) => `${edges[bucket]}, ${upper}`);
      const metadata = { attribute: { name: output, numCategories: categories.length, categories } };
      const params = { name: input, splits: Float64Array.from(allSplits[i]), handleInvalid };
      const bucketed = addColumn(
        this,
        current,
        output,
        applyFunction(bucketize, params, [input], { type: 'double', metadata }),
      );
      return handleInvalid === 'skip' ? bucketed.filter(col(output).isNotNull()) : bucketed;
    }, df);
  }
}
