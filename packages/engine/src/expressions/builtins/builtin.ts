// The shape of a built-in function, and the common ways to make one.
import { ParamError } from '@kindling/linalg';
import type { ColumnData } from '../../columns/column-data.js';
import { typeName, type DataType } from '../../types/data-type.js';
import { acceptsType } from '../coercion.js';
import { describeExpression } from '../describe-expression.js';
import { bothMasks, type Evaluator, type Mask } from '../evaluator.js';
import type { ResolvedCall, ResolvedExpression, Scalar } from '../expression.js';

/** The types to which a call's arguments are cast, and the type of its result. */
export interface Signature {
  readonly args: readonly DataType[];
  readonly result: DataType;
}

/** How a function checks its arguments. */
export interface Typing {
  /** What the function takes, to finish the sentence "f takes ...". */
  readonly takes: string;
  /** Undefined if the function does not take arguments of these types. */
  signature(types: readonly DataType[], args: readonly ResolvedExpression[]): Signature | undefined;
}

/** A function or operator of expressions. */
export interface Builtin extends Typing {
  /** Also runs when the plan is built, so it may refuse a bad constant, such as a pattern. */
  compile(call: ResolvedCall, args: readonly Evaluator[]): Evaluator;
}

/** Built-in functions by name. */
export type Builtins = Readonly<Record<string, Builtin>>;

/** Computes the rows in `valid`, which have a value in every input, and makes the others null. */
export type Kernel = (inputs: readonly ColumnData[], valid: Mask, length: number) => ColumnData;

/** A function that is null wherever an argument is. */
export function strict(typing: Typing, kernelFor: (call: ResolvedCall) => Kernel): Builtin {
  return {
    ...typing,
    compile(call, args) {
      const kernel = kernelFor(call);
      return (batch, context, active) => {
        let valid = active;
        // As in Spark, an argument is not evaluated where an earlier one is null.
        const inputs = args.map((arg) => {
          const input = arg(batch, context, valid);
          valid = bothMasks(valid, input.valid);
          return input;
        });
        return kernel(inputs, valid, batch.numRows);
      };
    },
  };
}

/** A function that sees its arguments' nulls and cannot fail. */
export function total(typing: Typing, compute: (inputs: readonly ColumnData[], length: number) => ColumnData): Builtin {
  return {
    ...typing,
    compile: (_, args) => (batch, context, active) =>
      compute(
        args.map((arg) => arg(batch, context, active)),
        batch.numRows,
      ),
  };
}

/** Takes arguments of these types, of which the last `optional` may be left out. */
export function fixed(wanted: readonly DataType[], result: DataType, optional = 0): Typing {
  const names = wanted.map((type, i) => (i < wanted.length - optional ? typeName(type) : `optional ${typeName(type)}`));
  return {
    takes: `(${names.join(', ')})`,
    signature(types) {
      const fits = types.length >= wanted.length - optional && types.length <= wanted.length;
      return fits && types.every((type, i) => acceptsType(wanted[i], type)) ? { args: wanted, result } : undefined;
    },
  };
}

/** The value of an argument that must be a constant, or undefined if it was left out. */
export function constantArgument(call: ResolvedCall, index: number): Scalar | undefined {
  const arg = call.args[index];
  if (arg === undefined || (arg.kind === 'literal' && arg.value !== null)) return arg?.value;
  throw new ParamError(
    `Argument ${index + 1} of ${call.name} must be a constant of type ${typeName(arg.type)}, not ${describeExpression(arg)}.`,
  );
}
