import { isDeepStrictEqual } from 'node:util';
import { SchemaError } from '../errors.js';
import { widestType } from '../expressions/coercion.js';
import { col, lit } from '../expressions/column.js';
import { quote, quoteList } from '../messages.js';
import type { Plan } from '../plan/plan.js';
import { sameType, typeName, type Field } from '../types/data-type.js';
import type { DataFrame } from './data-frame.js';

/** Metadata is kept only if both sides agree on it, since the same numbers may stand for other categories. */
function commonField(left: Field, right: Field): Field {
  const type = widestType([left.type, right.type]);
  if (!type) {
    throw new SchemaError(
      `union cannot put ${quote(right.name)} (${typeName(right.type)}) under ${quote(left.name)} (${typeName(left.type)}). ` +
        'Cast one of them, or use unionByName if the columns are in another order.',
    );
  }
  const { name, metadata } = left;
  return metadata && isDeepStrictEqual(metadata, right.metadata) ? { name, type, metadata } : { name, type };
}

function conformed(df: DataFrame, fields: readonly Field[]): Plan {
  const own = df.schema.fields;
  if (own.every(({ name, type }, i) => name === fields[i].name && sameType(type, fields[i].type))) return df.plan;
  return df.select(own.map(({ name }, i) => col(name).cast(fields[i].type).alias(fields[i].name))).plan;
}

/** The rows of one DataFrame and then of another, under the first one's names. */
export function union(top: DataFrame, bottom: DataFrame): DataFrame {
  const [upper, lower] = [top.schema.fields, bottom.schema.fields];
  if (upper.length !== lower.length) {
    throw new SchemaError(
      `union needs as many columns on each side, but found ${upper.length} and ${lower.length}. Use unionByName(other, true) to fill in nulls.`,
    );
  }
  const fields = upper.map((field, i) => commonField(field, lower[i]));
  return top
    .withSignal(bottom.signal)
    .derive({ kind: 'union', fields, inputs: [conformed(top, fields), conformed(bottom, fields)] });
}

/** As `union`, with columns matched by name. */
export function unionByName(top: DataFrame, bottom: DataFrame, allowMissingColumns: boolean): DataFrame {
  const names = [...new Set([...top.columns, ...bottom.columns])];
  const missing = names.filter((name) => !top.schema.has(name) || !bottom.schema.has(name));
  if (missing.length > 0 && !allowMissingColumns) {
    throw new SchemaError(
      `Only one side of unionByName has ${quoteList(missing)}. Use unionByName(other, true) to fill in nulls.`,
    );
  }
  const inOrder = (df: DataFrame): DataFrame =>
    df.select(names.map((name) => (df.schema.has(name) ? name : lit(null).alias(name))));
  return union(inOrder(top), inOrder(bottom));
}
