// Built-in functions that work on JavaScript strings and numbers, a row at a time.
import type { ColumnData } from '../../columns/column-data.js';
import { columnFromValues } from '../../columns/from-values.js';
import { stringColumn } from '../../columns/strings.js';
import { valueReader } from '../../columns/to-values.js';
import type { Mask } from '../evaluator.js';
import type { ResolvedCall } from '../expression.js';
import { numberColumn } from '../numbers.js';
import { strict, type Builtin, type Typing } from './builtin.js';

function resultColumn({ type, name }: ResolvedCall, results: unknown[], valid: Mask): ColumnData {
  if (type === 'string') return stringColumn(results as (string | null)[]);
  if (type !== 'boolean' && type !== 'integer') return columnFromValues(type, results, name);
  const numbers = new Float64Array(results.length);
  for (let row = 0; row < numbers.length; row++) numbers[row] = Number(results[row]);
  return numberColumn(type, numbers, valid);
}

/** A function of up to three values. `prepare` runs once, to read constants; null rows never reach its result. */
export function rowWise<Args extends unknown[]>(
  typing: Typing,
  prepare: (call: ResolvedCall) => (...args: Args) => unknown,
): Builtin {
  return strict(typing, (call) => {
    const compute = prepare(call) as (...args: unknown[]) => unknown;
    return (inputs, valid, length) => {
      const [first, second, third] = call.args.map((arg, i): ((row: number) => unknown) =>
        arg.kind === 'literal' ? () => arg.value : valueReader(inputs[i]),
      );
      const results: unknown[] = [];
      for (let row = 0; row < length; row++) {
        results.push(valid?.[row] === 0 ? null : compute(first(row), second?.(row), third?.(row)));
      }
      return resultColumn(call, results, valid);
    };
  });
}
