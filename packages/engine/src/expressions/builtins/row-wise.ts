// Built-in functions that work on JavaScript strings and numbers, a row at a time.
import type { BytesColumn, ColumnData } from '../../columns/column-data.js';
import { columnFromValues } from '../../columns/from-values.js';
import { stringColumn } from '../../columns/strings.js';
import { valueReader } from '../../columns/to-values.js';
import { perDistinctText } from '../distinct-values.js';
import type { ResolvedCall } from '../expression.js';
import { strict, type Builtin, type Typing } from './builtin.js';

function resultColumn({ type, name }: ResolvedCall, results: unknown[]): ColumnData {
  return type === 'string' ? stringColumn(results as (string | null)[]) : columnFromValues(type, results, name);
}

/** A function of text and up to two more values. `prepare` runs once, to read constants; null rows never reach its result. */
export function rowWise<Args extends unknown[]>(
  typing: Typing,
  prepare: (call: ResolvedCall) => (...args: Args) => unknown,
): Builtin {
  return strict(typing, (call) => {
    const compute = prepare(call) as (...args: unknown[]) => unknown;
    const constants = call.args.slice(1).map((arg) => (arg.kind === 'literal' ? arg.value : undefined));
    if (!constants.includes(undefined)) {
      const ofText = (text: string | null): unknown => (text === null ? null : compute(text, ...constants));
      return ([input], valid) =>
        perDistinctText(input as BytesColumn, valid, (texts) => resultColumn(call, texts.map(ofText)));
    }
    return (inputs, valid, length) => {
      const [first, second, third] = call.args.map((arg, i): ((row: number) => unknown) =>
        arg.kind === 'literal' ? () => arg.value : valueReader(inputs[i]),
      );
      const results: unknown[] = [];
      for (let row = 0; row < length; row++) {
        results.push(valid?.[row] === 0 ? null : compute(first(row), second?.(row), third?.(row)));
      }
      return resultColumn(call, results);
    };
  });
}
