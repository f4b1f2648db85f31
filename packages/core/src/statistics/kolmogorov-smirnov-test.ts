// The partitions turn their values into probabilities under the distribution; one task sorts those and finds their
// greatest distance from the uniform distribution.
import { setImmediate } from 'node:timers/promises';
import {
  concatArrays,
  defineTask,
  doublesOf,
  quote,
  throwIfAborted,
  type Batch,
  type DataFrame,
} from '@kindling/engine';
import { DataError, loadDistributions, ParamError } from '@kindling/linalg';
import { ACCEPT } from '../pipeline/columns.js';
import { kolmogorovUpperTail } from './kolmogorov-distribution.js';
import { checkColumn } from './vector-rows.js';

/** A function of the user's runs on the driver, which gets a turn after this many calls. */
const CALLS_PER_TURN = 16_384;

/** The outcome of a test. */
export interface KolmogorovSmirnovResult {
  readonly pValue: number;
  /** The greatest distance between the sample's distribution function and the given one. */
  readonly statistic: number;
}

interface Normal {
  readonly mean: number;
  readonly std: number;
}

const readSample = defineTask(
  import.meta.url,
  'kolmogorov.sample',
  async (batch: Batch, normal: Normal | undefined) => {
    const values = doublesOf(batch.columns[0]);
    if (values.some(Number.isNaN)) {
      throw new DataError(
        `Column ${quote(batch.names[0])} has NaN or a missing value, which has no place in a distribution. Filter such rows out.`,
      );
    }
    if (!normal) return values;
    const { normalCdf } = await loadDistributions();
    return values.map((value) => normalCdf((value - normal.mean) / normal.std));
  },
);

const testUniform = defineTask(
  import.meta.url,
  'kolmogorov.test',
  (parts: Float64Array[], _args: undefined): KolmogorovSmirnovResult => {
    const sorted = concatArrays(parts).sort();
    const n = sorted.length;
    if (n === 0) throw new DataError('The data has no rows to test. Check its source and its filters.');
    let statistic = 0;
    for (let i = 0; i < n; i++) statistic = Math.max(statistic, sorted[i] - i / n, (i + 1) / n - sorted[i]);
    return { pValue: kolmogorovUpperTail(statistic, n), statistic };
  },
);

function normalOf(name: unknown, params: readonly number[]): Normal {
  if (name !== 'norm')
    throw new ParamError(`The distribution must be "norm" or a distribution function, not ${quote(name)}.`);
  const [mean, std] = params.length === 0 ? [0, 1] : params;
  if (params.length > 2 || !Number.isFinite(mean) || !Number.isFinite(std) || std <= 0) {
    throw new ParamError(`"norm" takes a mean and a standard deviation above 0, or neither, not ${quote(params)}.`);
  }
  return { mean, std };
}

async function applyInPlace(
  cdf: (x: number) => number,
  values: Float64Array,
  signal: AbortSignal | undefined,
): Promise<void> {
  for (let i = 0; i < values.length; i++) {
    if (i % CALLS_PER_TURN === 0) throwIfAborted(await setImmediate(signal));
    const chance = cdf(values[i]);
    if (typeof chance !== 'number' || !(chance >= 0 && chance <= 1)) {
      throw new ParamError(
        `A distribution function must give a number from 0 to 1, but gave ${quote(chance)} for ${values[i]}.`,
      );
    }
    values[i] = chance;
  }
}

/** Tests whether a column of numbers follows a continuous distribution. */
export const KolmogorovSmirnovTest = {
  /** The two-sided test against `'norm'`, with an optional mean and standard deviation, or a distribution function. */
  async test(
    df: DataFrame,
    sampleCol: string,
    distribution: 'norm' | ((x: number) => number),
    ...params: number[]
  ): Promise<KolmogorovSmirnovResult> {
    checkColumn('KolmogorovSmirnovTest.test', df, sampleCol, ACCEPT.numbers);
    const normal = typeof distribution === 'function' ? undefined : normalOf(distribution, params);
    const batches = df.select(sampleCol).partitions();
    const parts = await batches.mapPartitions(readSample, normal).collect();
    if (typeof distribution === 'function') for (const part of parts) await applyInPlace(distribution, part, df.signal);
    const [result] = await batches.parallelize([parts]).mapPartitions(testUniform, undefined).collect();
    return result;
  },
};
