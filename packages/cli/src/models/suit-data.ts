// Readies new rows for a model. A file's types are detected from its own cells, so they may not be those of training.
import {
  ALSModel,
  ImputerModel,
  SQLTransformer,
  StringIndexerModel,
  VectorAssembler,
  type Transformer,
} from '@kindling/core';
import {
  coalesce,
  col,
  isNumeric,
  lower,
  MISSING_CELL,
  quote,
  regexp_replace,
  SchemaError,
  suggest,
  trim,
  when,
  type Column,
  type DataFrame,
  type FileReport,
  type Schema,
} from '@kindling/engine';
import { formatDouble } from '@kindling/linalg';
import { readData, type ReadFlags } from '../data/read-data.js';
import type { CommandContext } from '../run.js';
import { sqlName } from '../train/derive.js';
import { columnsNamedBy, flattenStages, innermostStages, inputsOf, outlineOf } from './outline.js';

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

/** What a stage learnt that a column holds. */
type Kind = 'text' | 'numbers' | 'whole ids' | 'number labels' | 'double labels' | 'boolean labels';

/** The labels of numbers and booleans have one spelling. Any other came from text. */
function kindOfLabels(labels: readonly string[]): Kind {
  if (labels.every((label) => /^-?[1-9]\d{0,18}$/.test(label) || String(Number(label)) === label))
    return 'number labels';
  if (labels.every((label) => label === 'true' || label === 'false')) return 'boolean labels';
  return labels.every((label) => formatDouble(Number(label)) === label) ? 'double labels' : 'text';
}

function kindsWantedBy(stage: Transformer): [name: string, kind: Kind][] {
  if (stage instanceof StringIndexerModel)
    return inputsOf(stage).map((name, i) => [name, kindOfLabels(stage.labelsArray[i])]);
  if (stage instanceof ALSModel) {
    return [stage.userFactors, stage.itemFactors].map((factors, i) => [
      columnsNamedBy(stage, 'userCol', 'itemCol')[i],
      factors.schema.field('id').type === 'string' ? 'text' : 'whole ids',
    ]);
  }
  if (stage.definition.name.endsWith('Tokenizer')) return inputsOf(stage).map((name) => [name, 'text']);
  const wantsNumbers = stage instanceof ImputerModel || stage instanceof VectorAssembler;
  return wantsNumbers ? inputsOf(stage).map((name) => [name, 'numbers']) : [];
}

const isBlank = (name: string): Column => trim(col(name)).rlike(`(?i)${MISSING_CELL.source}`);

async function asNumbers(data: DataFrame, name: string, type: 'double' | 'long'): Promise<Column> {
  const number = col(name).try_cast(type);
  const isNoNumber = number.isNull().and(isBlank(name).not());
  const [row] = await data.select(col(name)).filter(isNoNumber).limit(1).collect();
  if (!row) return number;
  throw new SchemaError(
    `The model needs ${type === 'long' ? 'whole ' : ''}numbers in column ${quote(name)}, which has ${quote(row[name])}. Correct it, or leave it blank.`,
  );
}

/** A column of text as the model knows it. One odd cell makes text of a column, which must not change the other rows. */
async function fromText(data: DataFrame, name: string, kind: Exclude<Kind, 'text'>): Promise<Column> {
  const text = col(name);
  switch (kind) {
    case 'numbers':
      return asNumbers(data, name, 'double');
    case 'whole ids':
      return asNumbers(data, name, 'long');
    case 'number labels':
      return regexp_replace(text, '^\\s*(-?\\d+)(\\.0*)?\\s*$', '$1');
    case 'double labels':
      return coalesce(text.try_cast('double').cast('string'), text);
    case 'boolean labels':
      return when(lower(trim(text)).isin(['true', 'false']), lower(trim(text))).otherwise(text);
  }
}

/** Whether the model takes parts of this column as `train` does of dates and timestamps. */
function isTime(name: string, stages: readonly Transformer[]): boolean {
  const call = `dayofweek(${sqlName(name)})`;
  return stages.some((stage) => stage instanceof SQLTransformer && stage.params.statement?.includes(call));
}

/** The columns that queries make, so that later stages do not read the file's own of those names. */
function remadeBy(stages: readonly Transformer[]): Set<string> {
  const aliases = stages.flatMap((stage) =>
    stage instanceof SQLTransformer ? [...(stage.params.statement ?? '').matchAll(/\bas\s+(?:`([^`]+)`|(\w+))/gi)] : [],
  );
  return new Set(aliases.map(([, quoted, plain]) => quoted ?? plain));
}

/** A LIBSVM file does not state its size, nor a model whether its indices started at 0, so only the user can pad it. */
function checkLibsvmSize(model: Transformer, { format, settings }: FileReport): void {
  if (format !== 'libsvm') return;
  const predictor = outlineOf(model)?.predictor;
  if (predictor !== innermostStages(model).find((stage) => !(stage instanceof StringIndexerModel))) return;
  const size = predictor && 'numFeatures' in predictor ? Number(predictor.numFeatures) : 0;
  if (size <= (settings.numFeatures ?? size)) return;
  throw new SchemaError(
    `The file's indices cover ${settings.numFeatures} features, but the model has ${size}. Add --read numFeatures=${size}, ` +
      'and --read zeroBased=true if the indices of the training file start at 0.',
  );
}

/** Opens files, with each column typed as the model wants it. */
export async function readDataFor(
  model: Transformer,
  path: string,
  flags: ReadFlags,
  context: CommandContext,
): Promise<{ data: DataFrame; report: FileReport }> {
  const stages = innermostStages(model);
  const remade = remadeBy(stages);
  // The first stage to read a column decides.
  const kinds = new Map(
    stages
      .flatMap(kindsWantedBy)
      .filter(([name]) => !remade.has(name))
      .reverse(),
  );
  const texts = [...kinds.keys()].filter((name) => kinds.get(name) === 'text');
  const { data, report } = await readData(path, flags, context, {}, texts);
  checkLibsvmSize(model, report);
  const indexed = stages.filter((stage) => stage instanceof StringIndexerModel).flatMap(inputsOf);
  let typed = data;
  for (const { name, type } of data.schema.fields) {
    const kind = kinds.get(name);
    if (type !== 'string') {
      // An indexer matches numbers by value, which is more than their text would.
      if (kind === 'text' && !(isNumeric(type) && indexed.includes(name)))
        typed = typed.withColumn(name, col(name).cast('string'));
    } else if (kind === undefined) {
      if (isTime(name, stages)) typed = typed.withColumn(name, when(isBlank(name).not(), col(name)));
    } else if (kind !== 'text') typed = typed.withColumn(name, await fromText(data, name, kind));
  }
  return { data: typed, report };
}
