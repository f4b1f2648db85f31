// Readies new rows for a model.
import { ImputerModel, StringIndexerModel, VectorAssembler, type Transformer } from '@kindling/core';
import { col, MISSING_CELL, quote, SchemaError, suggest, trim, type DataFrame, type Schema } from '@kindling/engine';
import { flattenStages, inputsOf, outlineOf } from './outline.js';

/** Refuses data that lacks a column to index. The indexer would pass over it, and a later stage name the wrong one. */
export function checkIndexedColumns(model: Transformer, schema: Schema): void {
  const label = outlineOf(model)?.label;
  let current = schema;
  for (const stage of flattenStages(model)) {
    const wanted = stage instanceof StringIndexerModel ? inputsOf(stage) : [];
    const missing = wanted.find((name) => name !== label && !current.has(name));
    if (missing !== undefined) {
      throw new SchemaError(
        `The model needs a column ${quote(missing)}, which the data lacks. ${suggest(missing, schema.names)}`,
      );
    }
    current = stage.transformSchema(current);
  }
}

/** A small file may hide a column's type: blank numbers are read as text, and text of only digits as numbers. */
export async function withTypesFor(model: Transformer, data: DataFrame): Promise<DataFrame> {
  let typed = data;
  for (const stage of flattenStages(model)) {
    const wantsNumbers = stage instanceof ImputerModel || stage instanceof VectorAssembler;
    for (const name of inputsOf(stage).filter((input) => data.schema.has(input))) {
      const isText = data.schema.field(name).type === 'string';
      if (!isText && stage.definition.name.endsWith('Tokenizer'))
        typed = typed.withColumn(name, col(name).cast('string'));
      if (!isText || !wantsNumbers) continue;
      const number = col(name).try_cast('double');
      const isNoNumber = number.isNull().and(trim(col(name)).rlike(`(?i)${MISSING_CELL.source}`).not());
      const [row] = await data.select(col(name)).filter(isNoNumber).limit(1).collect();
      if (row)
        throw new SchemaError(
          `The model needs numbers in column ${quote(name)}, which has ${quote(row[name])}. Correct it, or leave it blank.`,
        );
      typed = typed.withColumn(name, number);
    }
  }
  return typed;
}
