// Checks of the columns that a stage reads and adds, so that a mistake is found before any work.
import {
  DataFrame,
  isArrayType,
  isNumeric,
  isVectorLike,
  quote,
  Schema,
  SchemaError,
  typeName,
} from '@kindling/engine';
import type { Column, DataType, Field } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import type { Params } from '../params/params.js';

/** The types that a stage can read. */
export interface Accepted {
  /** Completes "must hold ...". */
  readonly text: string;
  readonly cure: string;
  accepts(type: DataType): boolean;
}

/** The usual kinds of input. */
export const ACCEPT = {
  numbers: { text: 'numbers', cure: 'Cast it, or index it with StringIndexer.', accepts: isNumeric },
  labels: {
    text: 'numbers or booleans',
    cure: 'Cast it, or index it with StringIndexer.',
    accepts: (type) => isNumeric(type) || type === 'boolean',
  },
  text: { text: 'strings', cure: 'Cast it to string.', accepts: (type) => type === 'string' },
  words: {
    text: 'lists of strings',
    cure: 'Split text with Tokenizer first.',
    accepts: (type) => isArrayType(type) && (type.element === 'string' || type.element === 'void'),
  },
  vectors: { text: 'vectors', cure: 'Make them with VectorAssembler.', accepts: isVectorLike },
} satisfies Record<string, Accepted>;

/** The column `name`, which `stage` reads as its `role`. One that is all null suits any stage. */
export function inputField(stage: Params, schema: Schema, role: string, name: string, accepted: Accepted): Field {
  const wanted = `${stage.definition.name}'s ${role}`;
  const field = schema.field(name, wanted);
  if (field.type === 'void' || accepted.accepts(field.type)) return field;
  throw new SchemaError(
    `Column ${quote(name)} (${wanted}) must hold ${accepted.text}, but its type is ${typeName(field.type)}. ${accepted.cure}`,
  );
}

/** The column that the param `role` names. */
export function paramField(stage: Params, schema: Schema, role: string, accepted: Accepted): Field {
  return inputField(stage, schema, role, stage.required(role) as string, accepted);
}

function checkNewName(stage: Params, schema: Schema, name: string): void {
  if (name === '') throw new ParamError(`${stage.definition.name} needs a name for the column that it adds.`);
  if (!schema.has(name)) return;
  throw new SchemaError(
    `${stage.definition.name} would add the column ${quote(name)}, which already exists. ` +
      'Drop that column, or give the output another name.',
  );
}

/** Adds a stage's output, which must not replace a column. */
export function addColumn(stage: Params, df: DataFrame, name: string, column: Column): DataFrame {
  checkNewName(stage, df.schema, name);
  return df.withColumn(name, column);
}

/** The schema with a stage's outputs, which must not replace columns. */
export function addFields(stage: Params, schema: Schema, fields: readonly Field[]): Schema {
  return fields.reduce((grown, field) => {
    checkNewName(stage, grown, field.name);
    return new Schema([...grown.fields, field]);
  }, schema);
}

/** Refuses anything but a DataFrame, such as the promise of one. */
export function checkDataFrame(stage: Params, method: string, df: unknown): void {
  if (df instanceof DataFrame) return;
  const cure = df instanceof Promise ? 'Await it first.' : 'Make one with session.read or session.fromRows.';
  throw new ParamError(`${stage.definition.name}.${method} takes a DataFrame, not ${quote(df)}. ${cure}`);
}
