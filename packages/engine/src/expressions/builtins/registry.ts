import { ParamError } from '@kindling/linalg';
import { quote, suggest } from '../../messages.js';
import { ARITHMETIC } from './arithmetic.js';
import type { Builtin } from './builtin.js';
import { COMPARISON } from './comparison.js';
import { LOGIC } from './logic.js';
import { NESTED } from './nested.js';

const BUILTINS = new Map(Object.entries({ ...ARITHMETIC, ...COMPARISON, ...LOGIC, ...NESTED }));

/** The row-wise function or operator of this name. */
export function builtinNamed(name: string): Builtin {
  const builtin = BUILTINS.get(name);
  if (builtin) return builtin;
  throw new ParamError(`There is no function ${quote(name)}. ${suggest(name, [...BUILTINS.keys()])}`);
}
