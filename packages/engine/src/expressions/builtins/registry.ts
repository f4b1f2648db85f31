import { ParamError } from '@kindling/linalg';
import { quote, suggest } from '../../messages.js';
import { isAggregate } from '../aggregates.js';
import { ARITHMETIC } from './arithmetic.js';
import type { Builtin } from './builtin.js';
import { COMPARISON } from './comparison.js';
import { CONDITIONAL } from './conditional.js';
import { DATES } from './dates.js';
import { LOGIC } from './logic.js';
import { MATHS } from './maths.js';
import { MEMBERSHIP } from './membership.js';
import { NESTED } from './nested.js';
import { PATTERNS } from './patterns.js';
import { STRINGS } from './strings.js';

const FAMILIES = [MATHS, STRINGS, PATTERNS, DATES, CONDITIONAL, NESTED, MEMBERSHIP, ARITHMETIC, COMPARISON, LOGIC];
const BUILTINS = new Map(FAMILIES.flatMap((family) => Object.entries(family)));

/** The row-wise function or operator of this name. */
export function builtinNamed(name: string): Builtin {
  const builtin = BUILTINS.get(name);
  if (builtin) return builtin;
  if (isAggregate(name)) {
    throw new ParamError(
      `${name}() reduces many rows to one, so it belongs in agg(), and not inside another aggregate.`,
    );
  }
  if (name === 'explode')
    throw new ParamError('explode() must be a whole column of select() or withColumn(), and the only such one.');
  if (/^(asc|desc)_nulls_/.test(name)) throw new ParamError('asc() and desc() are only for the columns of orderBy().');
  throw new ParamError(`There is no function ${quote(name)} in expressions. ${suggest(name, [...BUILTINS.keys()])}`);
}
