import { IndexToString, type Transformer } from '@kindling/core';
import { col, isVectorLike, type DataFrame } from '@kindling/engine';
import { KindlingError } from '@kindling/linalg';
import { columnsMadeBy, columnsNamedBy, outlineOf } from './outline.js';
import { checkIndexedColumns } from './suit-data.js';

const MAX_PROBABILITY_COLUMNS = 100;

function suffices(data: DataFrame, model: Transformer): boolean {
  try {
    model.transformSchema(data.schema);
    return true;
  } catch (error) {
    if (error instanceof KindlingError) return false;
    throw error;
  }
}

/**
 * The data's own columns, then `prediction` in the label's own values and `probability_<class>` for each class.
 * Predictions and vectors from an earlier scoring are replaced. A model that predicts nothing gives all that it adds.
 */
export function withPredictions(model: Transformer, data: DataFrame): DataFrame {
  const outline = outlineOf(model);
  if (!outline) return model.transform(data);
  const { predictor, label, classes, isIndexed } = outline;
  const [[predictionCol], [probabilityCol]] = ['predictionCol', 'probabilityCol'].map((name) =>
    columnsNamedBy(predictor, name),
  );
  const chances =
    probabilityCol && classes.length <= MAX_PROBABILITY_COLUMNS ? classes.map((name) => `probability_${name}`) : [];
  const made = columnsMadeBy(model);
  const stale = data.schema.fields.filter(({ name, type }) => made.includes(name) && isVectorLike(type));
  const own = data.drop(
    stale.map(({ name }) => name),
    predictionCol,
    'prediction',
    chances,
  );
  // Other names bring these columns past the model. An indexer would refuse, or skip, a row whose label is blank.
  const hidden = [
    ...made,
    ...(isIndexed && label !== undefined && suffices(own.drop(made, label), model) ? [label] : []),
  ];
  const passing = (name: string): string =>
    hidden.includes(name) ? `${predictor.uid}__${own.columns.indexOf(name)}` : name;
  const input = own.toDF(...own.columns.map(passing));
  checkIndexedColumns(model, input.schema);
  let scored = model.transform(input);
  let prediction = scored.schema.has('prediction') ? 'prediction' : predictionCol;
  if (isIndexed && prediction === predictionCol) {
    prediction = `${predictor.uid}__class`;
    scored = new IndexToString({ inputCol: predictionCol, outputCol: prediction, labels: classes }).transform(scored);
  }
  return scored.select(
    own.columns.filter((name) => scored.schema.has(passing(name))).map((name) => col(passing(name)).alias(name)),
    col(prediction).alias('prediction'),
    chances.map((name, i) => col(probabilityCol).getItem(i).alias(name)),
  );
}
