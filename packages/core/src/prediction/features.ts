// The vectors that a fitted model is given, which must be of the size that it was fitted on.
import { col, quote, SchemaError, vectorsOf } from '@kindling/engine';
import type { Column, ColumnData, Schema, VectorColumn } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import type { Params } from '../params/params.js';
import { ACCEPT, paramField } from '../pipeline/columns.js';

/** A model's input, as plain data for the params of a column function. */
export interface VectorInput {
  /** The column's name, for errors. */
  readonly name: string;
  readonly size: number;
}

const sizeProblem = ({ name, size }: VectorInput, found: number): string =>
  `Column ${quote(name)} has vectors of size ${found}, but the model was fitted on size ${size}. ` +
  'Prepare the features with the same fitted stages as in training.';

/** The column that the param `role` names, checked against `size` as far as the schema tells. */
export function vectorInput(stage: Params, schema: Schema, role: string, size: number): [Column, VectorInput] {
  const { name, metadata } = paramField(stage, schema, role, ACCEPT.vectors);
  if ((metadata?.size ?? size) !== size) throw new SchemaError(sizeProblem({ name, size }, metadata?.size ?? 0));
  return [col(name), { name, size }];
}

/** In a column function: the input as vectors of the model's size, with none null. */
export function checkedVectors(column: ColumnData, input: VectorInput): VectorColumn {
  const vectors = vectorsOf(column);
  if (vectors.valid?.includes(0)) {
    throw new DataError(`Column ${quote(input.name)} has a null where a vector is needed. Filter such rows out.`);
  }
  if (vectors.size === input.size) return vectors;
  if (vectors.length === 0) return { ...vectors, size: input.size };
  throw new DataError(sizeProblem(input, vectors.size));
}
