import { inspect } from 'node:util';
import { ParamError } from '@kindling/linalg';
import { extraArgument, quote } from '../messages.js';
import type { ColumnFunction } from '../tasks/task.js';
import type { DataType, Metadata } from '../types/data-type.js';
import { parseType, type TypeLike } from '../types/parse-type.js';
import { describeExpression } from './describe-expression.js';
import type { Expression } from './expression.js';
import { literalOf, type Literal } from './literal.js';

/** A column, or the name of one. */
export type ColumnOrName = Column | string;

/** A column, or a constant. A string here is text, not a column's name. */
export type ColumnOrLiteral = Column | Literal;

/** An expression over the columns of a DataFrame. Start one with `col` or `lit`. */
export class Column {
  /** @internal */
  readonly expression: Expression;

  /** @internal */
  constructor(expression: Expression) {
    this.expression = expression;
  }

  /** The sum. Whole numbers that overflow are an error. */
  plus(other: ColumnOrLiteral): Column {
    return call('+', this, other);
  }

  /** The difference. */
  minus(other: ColumnOrLiteral): Column {
    return call('-', this, other);
  }

  /** The product. */
  multiply(other: ColumnOrLiteral): Column {
    return call('*', this, other);
  }

  /** The quotient, as a double. Division by zero is an error; `try_divide` gives null. */
  divide(other: ColumnOrLiteral): Column {
    return call('/', this, other);
  }

  /** The remainder, with the sign of this column. */
  mod(other: ColumnOrLiteral): Column {
    return call('%', this, other);
  }

  /** The value with its sign changed. */
  negate(): Column {
    return call('negative', this);
  }

  /** Whether the two are equal, or null if either is null. NaN equals NaN. */
  equalTo(other: ColumnOrLiteral): Column {
    return call('=', this, other);
  }

  /** Whether the two differ, or null if either is null. */
  notEqual(other: ColumnOrLiteral): Column {
    return this.equalTo(other).not();
  }

  /** Whether the two are equal or both null. It is never null. */
  eqNullSafe(other: ColumnOrLiteral): Column {
    return call('<=>', this, other);
  }

  /** Less than. NaN is greater than every other number, and text compares by code point. */
  lt(other: ColumnOrLiteral): Column {
    return call('<', this, other);
  }

  /** Less than or equal. */
  leq(other: ColumnOrLiteral): Column {
    return call('<=', this, other);
  }

  /** Greater than. */
  gt(other: ColumnOrLiteral): Column {
    return call('>', this, other);
  }

  /** Greater than or equal. */
  geq(other: ColumnOrLiteral): Column {
    return call('>=', this, other);
  }

  /** Whether the value lies between the bounds, which both count. */
  between(lower: ColumnOrLiteral, upper: ColumnOrLiteral): Column {
    return this.geq(lower).and(this.leq(upper));
  }

  /** Whether the value is one of these, given one by one or as an array. */
  isin(...values: ColumnOrLiteral[] | [readonly ColumnOrLiteral[]]): Column {
    const list = (values.length === 1 && Array.isArray(values[0]) ? values[0] : values) as ColumnOrLiteral[];
    return new Column({ kind: 'call', name: 'in', args: [this.expression, ...list.map(toOperand)] });
  }

  /** Both are true. `other` is not evaluated where this column is false. */
  and(other: ColumnOrLiteral): Column {
    if (arguments.length > 1) throw extraArgument('and', 'one condition', 'Chain them, as in a.and(b).and(c)');
    return call('and', this, other);
  }

  /** Either is true. `other` is not evaluated where this column is true. */
  or(other: ColumnOrLiteral): Column {
    if (arguments.length > 1) throw extraArgument('or', 'one condition', 'Chain them, as in a.or(b).or(c)');
    return call('or', this, other);
  }

  /** The opposite. Null stays null. */
  not(): Column {
    return call('not', this);
  }

  /** Whether the value is null. NaN is not. */
  isNull(): Column {
    return call('isnull', this);
  }

  /** Whether there is a value. */
  isNotNull(): Column {
    return call('isnotnull', this);
  }

  /** Whether the value is NaN. Null is not. */
  isNaN(): Column {
    return call('isnan', this);
  }

  /** Whether the text holds `other`. */
  contains(other: Column | string): Column {
    return call('contains', this, other);
  }

  /** Whether the text starts with `other`. */
  startsWith(other: Column | string): Column {
    return call('startswith', this, other);
  }

  /** Whether the text ends with `other`. */
  endsWith(other: Column | string): Column {
    return call('endswith', this, other);
  }

  /** Whether the whole text matches a SQL pattern, where `%` is any text and `_` any one character. */
  like(pattern: string): Column {
    return call('like', this, pattern);
  }

  /** Whether a regular expression matches anywhere in the text. */
  rlike(pattern: string): Column {
    return call('rlike', this, pattern);
  }

  /** `length` characters from `start`, which counts from 1, or from the end when it is negative. */
  substr(start: Column | number, length: Column | number): Column {
    return call('substring', this, start, length);
  }

  /** A field of a struct. */
  getField(name: string): Column {
    return call('getField', this, name);
  }

  /** An item of an array or a vector, counting from 0, or a field of a struct. */
  getItem(key: Column | number | string): Column {
    return typeof key === 'string' ? this.getField(key) : call('getItem', this, key);
  }

  /** Adds a branch to a column that `when` began. */
  when(condition: Column, value: ColumnOrLiteral): Column {
    return this.#addBranch('when', [toExpression(condition), toOperand(value)]);
  }

  /** The value where no branch of `when` applies. Without it, that is null. */
  otherwise(value: ColumnOrLiteral): Column {
    return this.#addBranch('otherwise', [toOperand(value)]);
  }

  #addBranch(method: string, args: Expression[]): Column {
    const { expression } = this;
    if (expression.kind !== 'call' || expression.name !== 'when' || expression.args.length % 2 === 1) {
      throw new ParamError(`${method}() must follow when(), and come before any otherwise(), but it follows ${this}.`);
    }
    return new Column({ ...expression, args: [...expression.args, ...args] });
  }

  /** The value as another type. One that does not convert is an error. */
  cast(type: TypeLike): Column {
    return new Column({ kind: 'cast', input: this.expression, type: parseType(type) });
  }

  /** As `cast`, but a value that does not convert gives null. */
  try_cast(type: TypeLike): Column {
    return new Column({ kind: 'cast', input: this.expression, type: parseType(type), mode: 'try' });
  }

  /** Names the result. It keeps its metadata unless other metadata is given. */
  alias(name: string, metadata?: Metadata): Column {
    if (typeof name !== 'string') throw new ParamError(`A column's name must be a string, not ${quote(name)}.`);
    return new Column({ kind: 'alias', input: this.expression, name, ...(metadata && { metadata }) });
  }

  /** The same as `alias`. */
  as(name: string, metadata?: Metadata): Column {
    return this.alias(name, metadata);
  }

  /** For `orderBy`: ascending, with nulls first. */
  asc(): Column {
    return call('asc_nulls_first', this);
  }

  /** For `orderBy`: ascending, with nulls last. */
  asc_nulls_last(): Column {
    return call('asc_nulls_last', this);
  }

  /** For `orderBy`: descending, with nulls last. */
  desc(): Column {
    return call('desc_nulls_last', this);
  }

  /** For `orderBy`: descending, with nulls first. */
  desc_nulls_first(): Column {
    return call('desc_nulls_first', this);
  }

  /** The expression as text. */
  toString(): string {
    return describeExpression(this.expression);
  }

  /** Refuses JavaScript's operators, which would silently work on the expression's text. @internal */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return this.toString();
    throw new ParamError(
      `JavaScript operators do not work on the column ${this}. Use .gt(), .equalTo(), .plus() and so on.`,
    );
  }

  /** @internal */
  [inspect.custom](): string {
    return `Column<${this}>`;
  }
}

/** The column of this name. If there is none, dots reach into structs. */
export function col(name: string): Column {
  if (typeof name !== 'string') throw new ParamError(`col takes a column's name, not ${quote(name)}.`);
  return new Column({ kind: 'column', name });
}

/** A constant. A whole number is an integer (or a long, if it needs to be), and any other number a double. */
export function lit(value: ColumnOrLiteral): Column {
  return new Column(toOperand(value));
}

/** The row's position in the DataFrame, from 0, as a double. */
export function positionColumn(): Column {
  return new Column({ kind: 'position' });
}

/** The result of a column function on `inputs`. It must be a column of the type given. */
export function applyFunction<P>(
  definition: ColumnFunction<P>,
  params: P,
  inputs: readonly ColumnOrName[],
  result: { readonly type: DataType; readonly metadata?: Metadata; readonly label?: string },
): Column {
  const { type, metadata, label } = result;
  return new Column({ kind: 'apply', definition, params, inputs: inputs.map(toExpression), type, metadata, label });
}

/** The expression of a column, where a string is a column's name. */
export function toExpression(column: ColumnOrName): Expression {
  if (column instanceof Column) return column.expression;
  if (typeof column === 'string') return { kind: 'column', name: column };
  throw new ParamError(`Expected a column or its name, but found ${quote(column)}. For a constant, use lit().`);
}

/** The expression of a column, where a string is text. */
export function toOperand(value: ColumnOrLiteral): Expression {
  return value instanceof Column ? value.expression : literalOf(value);
}

/** A call of a built-in function, where a string argument is text. */
export function call(name: string, ...args: ColumnOrLiteral[]): Column {
  return new Column({ kind: 'call', name, args: args.map(toOperand) });
}
