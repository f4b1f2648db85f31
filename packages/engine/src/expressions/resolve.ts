// Checks an expression's names and types when its plan is built.
import { DAY_MILLIS } from '../columns/to-values.js';
import { SchemaError } from '../errors.js';
import { sameType, typeName, type DataType, type Field, type Metadata } from '../types/data-type.js';
import type { Schema } from '../types/schema.js';
import type { Typing } from './builtins/builtin.js';
import { builtinNamed } from './builtins/registry.js';
import { casterFor } from './casts/cast.js';
import { defaultName, describeExpression } from './describe-expression.js';
import type { CallExpression, Expression, ResolvedCall, ResolvedExpression } from './expression.js';
import { typedLiteral } from './literal.js';

/** The settings that an expression's meaning depends on. */
export interface ResolveOptions {
  /** UTC by default. */
  readonly timeZone?: string;
}

/** A checked expression and the column that it makes. */
export interface Resolved {
  readonly expression: ResolvedExpression;
  readonly field: Field;
}

/** The expression as one of `type`, with a cast if it needs one. */
export function coerce(input: ResolvedExpression, type: DataType, timeZone: string): ResolvedExpression {
  if (sameType(input.type, type)) return input;
  return { kind: 'cast', input, type, mode: 'implicit', timeZone };
}

/** Rows give a date as a Date at midnight UTC, so among dates such a constant is that day, in any time zone. */
function asDay(constant: ResolvedExpression): ResolvedExpression {
  if (constant.kind !== 'literal' || constant.type !== 'timestamp' || typeof constant.value !== 'bigint')
    return constant;
  const dayMicros = 1000n * BigInt(DAY_MILLIS);
  return constant.value % dayMicros === 0n ? typedLiteral(Number(constant.value / dayMicros), 'date') : constant;
}

/** Checks a call, whose arguments are resolved, against what its function takes. */
export function typeCall(
  name: string,
  typing: Typing,
  given: readonly ResolvedExpression[],
  timeZone: string,
): ResolvedCall {
  const args = given.some((arg) => arg.type === 'date') ? given.map(asDay) : given;
  const types = args.map((arg) => arg.type);
  const signature = typing.signature(types, args);
  if (!signature) {
    throw new SchemaError(
      `Cannot compute ${describeExpression({ kind: 'call', name, args })}: ${name} takes ${typing.takes}, ` +
        `but was given (${types.map(typeName).join(', ')}). Check the arguments, or cast them.`,
    );
  }
  const coerced = args.map((arg, i) => coerce(arg, signature.args[i], timeZone));
  return { kind: 'call', name, args: coerced, type: signature.result, timeZone };
}

/** `a.b.c` as fields of the struct column `a`, unless a column has that whole name. */
function structPath(name: string, schema: Schema): Expression | undefined {
  const [first, ...fields] = name.split('.');
  if (schema.has(name) || !schema.has(first) || typeof schema.field(first).type === 'string') return undefined;
  return fields.reduce<Expression>(
    (input, field): CallExpression => ({
      kind: 'call',
      name: 'getField',
      args: [input, typedLiteral(field, 'string')],
    }),
    { kind: 'column', name: first },
  );
}

function resolve(expression: Expression, schema: Schema, timeZone: string): ResolvedExpression {
  const inner = (child: Expression): ResolvedExpression => resolve(child, schema, timeZone);
  switch (expression.kind) {
    case 'literal':
      return expression;
    case 'position':
      return { kind: 'position', type: 'double' };
    case 'column': {
      const { name } = expression;
      const path = structPath(name, schema);
      if (path) return inner({ kind: 'alias', input: path, name: name.slice(name.lastIndexOf('.') + 1) });
      return { kind: 'column', name, type: schema.field(name).type };
    }
    case 'alias': {
      const input = inner(expression.input);
      return { ...expression, input, type: input.type };
    }
    case 'apply':
      return { ...expression, inputs: expression.inputs.map(inner) };
    case 'cast': {
      const input = expression.type === 'date' ? asDay(inner(expression.input)) : inner(expression.input);
      if (!casterFor(input.type, expression.type, { timeZone, lenient: false, subject: '' })) {
        throw new SchemaError(
          `${describeExpression(input)} is of type ${typeName(input.type)}, which cannot be cast to ${typeName(expression.type)}.`,
        );
      }
      return { ...expression, input, timeZone };
    }
    case 'call': {
      const builtin = builtinNamed(expression.name);
      const call = typeCall(expression.name, builtin, expression.args.map(inner), timeZone);
      builtin.compile(call, []); // Refuses a bad pattern now, not when the job runs.
      return call;
    }
  }
}

function metadataOf(expression: ResolvedExpression, schema: Schema): Metadata | undefined {
  if (expression.kind === 'column') return schema.field(expression.name).metadata;
  if (expression.kind === 'alias') return expression.metadata ?? metadataOf(expression.input, schema);
  return expression.kind === 'apply' ? expression.metadata : undefined;
}

/** Types an expression against a schema. A plain or aliased column keeps its metadata. */
export function resolveExpression(expression: Expression, schema: Schema, options: ResolveOptions = {}): Resolved {
  const resolved = resolve(expression, schema, options.timeZone ?? 'UTC');
  const metadata = metadataOf(resolved, schema);
  return {
    expression: resolved,
    field: { name: defaultName(resolved), type: resolved.type, ...(metadata && { metadata }) },
  };
}
