import { ParamError, type Seed } from '@kindling/linalg';
import { isRecord } from '../columns/infer-type.js';
import { call, Column, lit, toExpression, type ColumnOrName } from '../expressions/column.js';
import { rand } from '../expressions/functions/maths.js';
import type { Literal } from '../expressions/literal.js';
import { seedOrRandom } from '../expressions/seed.js';
import { checkOptionNames, quote } from '../messages.js';
import type { Plan } from '../plan/plan.js';
import type { DataFrame } from './data-frame.js';

/** The arguments of `sample`, by name. */
export interface SampleOptions {
  /** Each row's chance, or with replacement the number of times that it is expected. */
  readonly fraction: number;
  readonly withReplacement?: boolean;
  readonly seed?: Seed;
}

/** The ways to call `sample`. */
export type SampleArguments =
  | [fraction: number, seed?: Seed]
  | [withReplacement: boolean, fraction: number, seed?: Seed]
  | [options: SampleOptions];

/** A fraction for each value. An object's keys are read as the column's type; a Map may also have null as a key. */
export type Fractions = Readonly<Record<string, number>> | ReadonlyMap<Literal, number>;

const MAX_REPEATS = 1e6;

function checkFraction(fraction: unknown, max: number): number {
  if (typeof fraction === 'number' && fraction >= 0 && fraction <= max) return fraction;
  throw new ParamError(
    `The fraction of a sample must be from 0 to ${max}, not ${quote(fraction)}. For a number of rows, use limit.`,
  );
}

function optionsOf(args: SampleArguments): SampleOptions {
  const [first] = args;
  if (typeof first === 'boolean') return { withReplacement: first, fraction: args[1] as number, seed: args[2] };
  if (!isRecord(first)) return { fraction: first as number, seed: args[1] };
  checkOptionNames('sample', first, ['fraction', 'withReplacement', 'seed']);
  return first as SampleOptions;
}

/** The plan of a sample of a plan's rows. */
export function samplePlan(input: Plan, args: SampleArguments): Plan {
  const { withReplacement, fraction, seed } = optionsOf(args);
  const step = { fields: input.fields, input, seed: seedOrRandom(seed) };
  if (withReplacement) return { ...step, kind: 'resample', fraction: checkFraction(fraction, MAX_REPEATS) };
  return { ...step, kind: 'sample', lower: 0, upper: checkFraction(fraction, 1) };
}

/** A sample without replacement, with a fraction for each value of a column. */
export function sampleBy(df: DataFrame, column: ColumnOrName, fractions: Fractions, seed: Seed | undefined): DataFrame {
  const strata = new Column(toExpression(column));
  const { type } = df.resolve(strata.expression).field;
  const entries: [Literal, number][] =
    fractions instanceof Map
      ? [...fractions]
      : isRecord(fractions)
        ? Object.entries(fractions as Record<string, number>)
        : [];
  if (entries.length === 0)
    throw new ParamError(
      `sampleBy takes a fraction for each value, such as { 0: 0.15, 1: 1 }, not ${quote(fractions)}.`,
    );
  const branches = entries.flatMap(([value, fraction]) => [
    strata.eqNullSafe(typeof value === 'string' ? lit(value).cast(type) : value),
    checkFraction(fraction, 1),
  ]);
  return df.filter(rand(seed).lt(call('when', ...branches)));
}
