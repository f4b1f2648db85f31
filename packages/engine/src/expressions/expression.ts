// Expressions are plain data, so that they cross threads and translate to Spark Connect.
import type { Definition } from '../tasks/definition.js';
import type { ColumnFunction } from '../tasks/task.js';
import type { DataType, Metadata } from '../types/data-type.js';

/** The value of a literal. A date counts days, and a long or a timestamp (microseconds) is a bigint. */
export type Scalar = null | boolean | number | bigint | string | Uint8Array;

/** A column of the input. */
export interface ColumnExpression {
  readonly kind: 'column';
  readonly name: string;
}

/** A constant. */
export interface LiteralExpression {
  readonly kind: 'literal';
  readonly value: Scalar;
  readonly type: DataType;
}

/** A built-in function or operator, by Spark's name for it. */
export interface CallExpression<Child = Expression> {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Child[];
}

/** A change of type. */
export interface CastExpression<Child = Expression> {
  readonly kind: 'cast';
  readonly input: Child;
  readonly type: DataType;
  /** `try` gives null for a value that does not convert. `implicit` marks a cast that the resolver added. */
  readonly mode?: 'try' | 'implicit';
}

/** A name for the result. */
export interface AliasExpression<Child = Expression> {
  readonly kind: 'alias';
  readonly input: Child;
  readonly name: string;
  /** Replaces the input's own metadata. */
  readonly metadata?: Metadata;
}

/** The row's position in the DataFrame, from 0, as a double. */
export interface PositionExpression {
  readonly kind: 'position';
}

/** A column function, applied to its inputs. */
export interface ApplyExpression<Child = Expression> {
  readonly kind: 'apply';
  readonly definition: ColumnFunction<never>;
  readonly params: unknown;
  readonly inputs: readonly Child[];
  readonly type: DataType;
  readonly metadata?: Metadata;
  /** Other code that the function looks up, which executors must import first. */
  readonly needs?: readonly Definition[];
  /** What plans and default column names call it, in place of the definition's name. */
  readonly label?: string;
}

/** How to compute one column from the columns of a row. */
export type Expression =
  | ColumnExpression
  | LiteralExpression
  | CallExpression<Expression>
  | CastExpression<Expression>
  | AliasExpression<Expression>
  | PositionExpression
  | ApplyExpression<Expression>;

/** A call whose arguments have the types that it takes. */
export interface ResolvedCall extends CallExpression<ResolvedExpression> {
  readonly type: DataType;
  readonly timeZone: string;
}

/** A cast between two types that convert. */
export interface ResolvedCast extends CastExpression<ResolvedExpression> {
  readonly timeZone: string;
}

/** An expression that was checked against a schema, with a type on every node. It is an Expression too. */
export type ResolvedExpression =
  | (ColumnExpression & { readonly type: DataType })
  | LiteralExpression
  | ResolvedCall
  | ResolvedCast
  | (AliasExpression<ResolvedExpression> & { readonly type: DataType })
  | (PositionExpression & { readonly type: 'double' })
  | ApplyExpression<ResolvedExpression>;

/** The expressions directly inside this one. */
export function childrenOf(expression: Expression): readonly Expression[] {
  if (expression.kind === 'call') return expression.args;
  if (expression.kind === 'apply') return expression.inputs;
  return 'input' in expression ? [expression.input] : [];
}

/** The expression with each child replaced. */
export function mapChildren(expression: Expression, replace: (child: Expression) => Expression): Expression {
  if (expression.kind === 'call') return { ...expression, args: expression.args.map((arg) => replace(arg)) };
  if (expression.kind === 'apply') return { ...expression, inputs: expression.inputs.map((input) => replace(input)) };
  return 'input' in expression ? { ...expression, input: replace(expression.input) } : expression;
}

/** The expression and everything inside it, parents first. */
export function nodesOf(expression: Expression): Expression[] {
  const nodes = [expression];
  for (let i = 0; i < nodes.length; i++) for (const child of childrenOf(nodes[i])) nodes.push(child);
  return nodes;
}

/** The names of the input columns that an expression reads, once each. */
export function referencedColumns(expression: Expression): string[] {
  return [...new Set(nodesOf(expression).flatMap((node) => (node.kind === 'column' ? [node.name] : [])))];
}

/** Whether the result depends on the row's position, so that evaluation needs a true `firstRow`. */
export function usesPosition(expression: Expression): boolean {
  return nodesOf(expression).some(
    (node) => node.kind === 'position' || (node.kind === 'call' && (node.name === 'rand' || node.name === 'randn')),
  );
}

/** The code whose modules must be imported before the expression is compiled. */
export function definitionsOf(expression: Expression): Definition[] {
  return nodesOf(expression).flatMap((node) => (node.kind === 'apply' ? [node.definition, ...(node.needs ?? [])] : []));
}
