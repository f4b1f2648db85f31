// Short ways to write the protocol's expressions and relations.
import type { Message } from '../client/protocol.js';

/** A name as Spark's SQL quotes it, so that dots and spaces mean nothing. */
export const quoteName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

/** A column of the input. */
export const column = (name: string): Message => ({ column: { name: quoteName(name) } });

/** Every column of the input. */
export const ALL: Message = { star: {} };

/** A constant string. */
export const text = (string: string): Message => ({ literal: { string } });

/** A constant integer. */
export const integer = (value: number): Message => ({ literal: { integer: value } });

/** An expression of ours in Spark's SQL. Users' values never go in one. */
export const sql = (source: string): Message => ({ sql: { text: source } });

/** A function or an operator. */
export const call = (name: string, ...args: readonly Message[]): Message => ({ call: { name, args } });

/** A function that Spark offers to its clients, but not in SQL. */
export const internalCall = (name: string, ...args: readonly Message[]): Message => ({
  call: { name, args, internal: true },
});

/** An item of an array, or a field of a struct. */
export const extract = (input: Message, key: Message): Message => ({ extract: { input, key } });

/** An expression under a name. `metadata` is JSON, and replaces the input's own. */
export const alias = (input: Message, name: string, metadata?: string): Message => ({
  alias: { input, names: [name], metadata },
});

/** `value` where `input` is not null. */
export const unlessNull = (input: Message, value: Message): Message => call('when', call('isnotnull', input), value);

/** One column for each expression. */
export const project = (input: Message, columns: readonly Message[]): Message => ({ project: { input, columns } });

/** These columns, in this order. */
export const select = (input: Message, names: readonly string[]): Message => project(input, names.map(column));

/** The rows where a condition is true. */
export const filter = (input: Message, condition: Message): Message => ({ filter: { input, condition } });

/** The first rows. */
export const limit = (input: Message, count: number): Message => ({
  limit: { input, count: Math.min(count, 2 ** 31 - 1) },
});

/** A row for each combination of `keys`, which come first in it. */
export const aggregate = (input: Message, keys: readonly Message[], values: readonly Message[]): Message => ({
  aggregate: { input, how: 1, keys, values },
});

/** One level of an order. */
export const sortKey = (value: Message, descending = false, nullsFirst = true): Message => ({
  value,
  direction: descending ? 2 : 1,
  nulls: nullsFirst ? 1 : 2,
});

/** All the rows in order. */
export const sort = (input: Message, keys: readonly Message[]): Message => ({ sort: { input, keys, global: true } });

/** Files, as one of Spark's readers gives them. */
export const files = (
  format: string,
  paths: readonly string[],
  options: Readonly<Record<string, string>> = {},
  schema?: string,
): Message => ({
  read: { files: { format, paths, options, schema } },
});
