// Reads types and schemas as Spark's DDL spells them.
import { ParamError } from '@kindling/linalg';
import { quote, suggest } from '../messages.js';
import { arrayOf, structOf, type DataType, type Field } from './data-type.js';

const NAMED_TYPES = new Map<string, DataType>([
  ...(['double', 'float', 'integer', 'long', 'boolean', 'string', 'binary'] as const).map(
    (type) => [type, type] as const,
  ),
  ...(['date', 'timestamp', 'vector', 'void'] as const).map((type) => [type, type] as const),
  ['int', 'integer'],
  ['bigint', 'long'],
  ['real', 'float'],
]);

/** A type, or its name: `'int'`, `'array<string>'`, `'struct<a: double, b: date>'`. */
export type TypeLike = DataType | (string & {});

function splitAtCommas(text: string): string[] {
  const parts = [''];
  let [depth, quoted] = [0, false];
  for (const char of text) {
    if (char === '`') quoted = !quoted;
    else if (!quoted) depth += char === '<' ? 1 : char === '>' ? -1 : 0;
    if (char === ',' && depth === 0 && !quoted) parts.push('');
    else parts[parts.length - 1] += char;
  }
  return parts;
}

/** The fields of a schema such as `'name string, age int'`. Backticks quote a name. */
export function parseFields(text: string): Field[] {
  return splitAtCommas(text).map((part) => {
    const match = /^\s*(?:`((?:[^`]|``)*)`|([^\s:`]+))(?:\s*:|\s)(.+)$/s.exec(part);
    if (!match) throw new ParamError(`Expected a name and a type, such as "age int", but found ${quote(part.trim())}.`);
    return { name: match[2] ?? match[1].replaceAll('``', '`'), type: parseType(match[3]) };
  });
}

/** Checks a type that a user gave, by name or as data. */
export function parseType(type: TypeLike): DataType {
  if (typeof type !== 'string') {
    if (type?.kind === 'array') return arrayOf(parseType(type.element));
    if (type?.kind === 'struct')
      return structOf(type.fields.map((field) => ({ ...field, type: parseType(field.type) })));
    throw new ParamError(`Expected a type, such as "double" or "array<string>", but found ${quote(type)}.`);
  }
  const text = type.trim();
  const nested = /^(array|struct)\s*<(.*)>$/is.exec(text);
  if (nested)
    return nested[1].toLowerCase() === 'array' ? arrayOf(parseType(nested[2])) : structOf(parseFields(nested[2]));
  const named = NAMED_TYPES.get(text.toLowerCase());
  if (!named) throw new ParamError(`There is no type ${quote(text)}. ${suggest(text, [...NAMED_TYPES.keys()])}`);
  return named;
}

/** Columns as a list, as another DataFrame's schema, or as text such as `'name string, age int'`. */
export type SchemaLike =
  string | readonly (Omit<Field, 'type'> & { readonly type: TypeLike })[] | { readonly fields: readonly Field[] };

/** Checks a schema that a user gave. */
export function parseSchema(schema: SchemaLike): Field[] {
  if (typeof schema === 'string') return parseFields(schema);
  const fields: unknown = Array.isArray(schema) ? schema : (schema as { fields?: unknown } | undefined)?.fields;
  if (!Array.isArray(fields) || fields.some((field) => typeof field?.name !== 'string')) {
    throw new ParamError(
      `Expected a schema, such as "name string, age int" or [{ name, type }], but found ${quote(schema)}.`,
    );
  }
  return fields.map((field: Field) => ({ ...field, type: parseType(field.type) }));
}
