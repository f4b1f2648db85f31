// Kindling's expressions have Spark's names and rules, so most go over as they are.
import {
  arrayOf,
  describeExpression,
  type DataType,
  type LiteralExpression,
  type ResolvedCall,
  type ResolvedExpression,
} from '@kindling/engine';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';
import { call, column, extract, internalCall, text, unlessNull } from './build.js';
import { cast, sparkType } from './types.js';

/** Gives what stands for an expression that depends on the row's position. */
export type PositionalColumns = (expression: ResolvedExpression) => Message;

/** A constant. */
export function literal({ value, type }: Pick<LiteralExpression, 'value' | 'type'>): Message {
  if (value === null) return { literal: { nullOf: sparkType(type) } };
  return { literal: { [type as string]: typeof value === 'bigint' ? String(value) : value } };
}

/** Vectors as lists of doubles. */
export function vectorToArray(input: Message): Message {
  return unlessNull(input, internalCall('vector_to_array', input, text('float64')));
}

/** Lists of numbers as vectors. */
function arrayToVector(input: Message): Message {
  return unlessNull(input, internalCall('array_to_vector', cast(input, arrayOf('double'))));
}

function translateCast(input: Message, from: DataType, to: DataType, isTry: boolean): Message {
  if (to === 'vector' && from !== 'void') return from === 'vector' ? input : arrayToVector(input);
  return cast(from === 'vector' && to !== 'string' ? vectorToArray(input) : input, to, isTry ? 'try' : 'strict');
}

function translateCall({ name, args, type }: ResolvedCall, values: readonly Message[]): Message {
  const list = (): Message => (args[0].type === 'vector' ? vectorToArray(values[0]) : values[0]);
  switch (name) {
    case 'getField':
      return extract(values[0], values[1]);
    case 'getItem':
      return extract(list(), cast(values[1], 'integer'));
    case 'size':
      return call('size', list());
    case 'floor':
    case 'ceil':
    case 'round':
    case 'bround':
      return cast(call(name, ...values), type);
    default:
      return call(name, ...values);
  }
}

/** An expression as the protocol has it. Aliases are left to the caller. */
export function translateExpression(expression: ResolvedExpression, positional: PositionalColumns): Message {
  const inner = (child: ResolvedExpression): Message => translateExpression(child, positional);
  switch (expression.kind) {
    case 'column':
      return column(expression.name);
    case 'literal':
      return literal(expression);
    case 'alias':
      return inner(expression.input);
    case 'cast':
      return translateCast(inner(expression.input), expression.input.type, expression.type, expression.mode === 'try');
    case 'position':
      return positional(expression);
    case 'call':
      if (expression.name === 'rand' || expression.name === 'randn') return positional(expression);
      return translateCall(expression, expression.args.map(inner));
    case 'apply':
      throw refusal(
        `The JavaScript function in ${describeExpression(expression)}`,
        'Write it with column expressions, or run the job locally.',
      );
  }
}
