import { randomInt } from 'node:crypto';
import {
  checkOptionNames,
  checkWholeNumber,
  defaultCounts,
  defineTask,
  denseColumn,
  doubleColumn,
  quote,
  Session,
  startsOf,
  type Batch,
  type DataFrame,
  type Field,
} from '@kindling/engine';
import { ParamError, type Seed } from '@kindling/linalg';
import { above, inRange } from '../params/constraints.js';
import { checkParam, param, type ParamOptions, type ParamSpec, type ParamSpecs } from '../params/param-spec.js';
import { drawGamma, poissonQuantiles, PositionalSource, type RandomSource } from './draws.js';

/** What every random DataFrame takes. */
export interface RandomOptions {
  readonly numRows: number;
  /** With this, the column is `features`, of vectors of this size. Without it, it is `value`, of numbers. */
  readonly numCols?: number;
  readonly numPartitions?: number;
  /** Without one, a seed is drawn once, so the DataFrame still has the same rows in every action. */
  readonly seed?: Seed;
}

type Values = Readonly<Record<string, number>>;

interface Family {
  readonly params: ParamSpecs;
  sampler(values: Values): (source: RandomSource) => number;
}

const finite = (value: number): ParamSpec<number> =>
  param.double('', { default: value, constraint: inRange(-Infinity, Infinity, '()') });
const positive = (value: number): ParamSpec<number> => param.double('', { default: value, constraint: above(0) });

const FAMILIES = {
  uniform: { params: {}, sampler: () => (source) => source.uniform() },
  normal: {
    params: { mean: finite(0), std: positive(1) },
    sampler:
      ({ mean, std }) =>
      (source) =>
        mean + std * source.normal(),
  },
  logNormal: {
    params: { mean: finite(0), std: positive(1) },
    sampler:
      ({ mean, std }) =>
      (source) =>
        Math.exp(mean + std * source.normal()),
  },
  exponential: {
    params: { mean: positive(1) },
    sampler:
      ({ mean }) =>
      (source) =>
        -mean * Math.log1p(-source.uniform()),
  },
  gamma: {
    params: { shape: positive(1), scale: positive(1) },
    sampler:
      ({ shape, scale }) =>
      (source) =>
        scale * drawGamma(source, shape),
  },
  poisson: {
    params: { mean: param.double('', { default: 1, constraint: inRange(0, 1e9, '(]') }) },
    sampler({ mean }) {
      const quantile = poissonQuantiles(mean);
      return (source) => quantile(source.uniform());
    },
  },
} satisfies Record<string, Family>;

type FamilyName = keyof typeof FAMILIES;

interface Recipe {
  readonly family: FamilyName;
  readonly values: Values;
  readonly numCols: number | undefined;
  readonly seed: Seed;
}

const drawBatch = defineTask(
  import.meta.url,
  'statistics.random',
  ([start, numRows]: number[], recipe: Recipe, context): Batch => {
    const { numCols } = recipe;
    const [source, draw] = [new PositionalSource(recipe.seed), FAMILIES[recipe.family].sampler(recipe.values)];
    const values = context.workspace().output(Float64Array, numRows * (numCols ?? 1));
    for (let at = 0, first = start * (numCols ?? 1); at < values.length; at++) {
      if (at % 65_536 === 0) context.checkAborted();
      values[at] = draw(source.at(first + at));
    }
    return numCols === undefined
      ? { numRows, names: ['value'], columns: [doubleColumn(values)] }
      : { numRows, names: ['features'], columns: [denseColumn(numRows, numCols, values)] };
  },
);

function generator<Name extends FamilyName>(
  family: Name,
): (session: Session, options: RandomOptions & ParamOptions<(typeof FAMILIES)[Name]['params']>) => DataFrame {
  const owner = `RandomDataFrames.${family}`;
  const specs: ParamSpecs = FAMILIES[family].params;
  return (session, options) => {
    if (!(session instanceof Session)) throw new ParamError(`${owner} takes a session first, not ${quote(session)}.`);
    checkOptionNames(owner, options, ['numRows', 'numCols', 'numPartitions', 'seed', ...Object.keys(specs)]);
    const { numRows, numCols, numPartitions, seed = randomInt(2 ** 32) } = options;
    checkWholeNumber('numRows', numRows, 0);
    if (numCols !== undefined) checkWholeNumber('numCols', numCols, 1);
    if (numPartitions !== undefined) checkWholeNumber('numPartitions', numPartitions, 1);
    checkParam(owner, 'seed', param.long(''), seed);
    const given = Object.entries(specs).map(([name, spec]) => [
      name,
      checkParam(owner, name, spec, (options as ParamOptions<ParamSpecs>)[name] ?? spec.default),
    ]);
    const counts = defaultCounts(numRows, numPartitions ?? session.settings.partitions);
    const starts = startsOf(counts);
    const ranges = session.parallelize(counts.map((count, i) => [starts[i], count]));
    const field: Field =
      numCols === undefined
        ? { name: 'value', type: 'double' }
        : { name: 'features', type: 'vector', metadata: { size: numCols } };
    return session.fromPartitions(
      ranges.mapPartitions(drawBatch, { family, values: Object.fromEntries(given) as Values, numCols, seed }),
      [field],
    );
  };
}

/** DataFrames of independent draws. A value depends on the seed and its position alone. */
export const RandomDataFrames = {
  /** Uniform on [0, 1). */
  uniform: generator('uniform'),
  normal: generator('normal'),
  /** `mean` and `std` are those of the logarithm. */
  logNormal: generator('logNormal'),
  exponential: generator('exponential'),
  gamma: generator('gamma'),
  poisson: generator('poisson'),
};
