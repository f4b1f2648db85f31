import { IndexToString, type Transformer } from '@kindling/core';
import { col, type DataFrame } from '@kindling/engine';
import { columnsNamedBy, flattenStages, outlineOf, outputsOf } from './outline.js';
import { checkIndexedColumns } from './suit-data.js';

const MAX_PROBABILITY_COLUMNS = 100;

/**
 * The data's own columns, then `prediction` in the label's own values and `probability_<class>` for each class.
 * Predictions that the data already has are replaced. A model that predicts nothing gives all that it adds.
 */
export function withPredictions(model: Transformer, data: DataFrame): DataFrame {
  const outline = outlineOf(model);
  if (!outline) return model.transform(data);
  const { predictor, classes, isIndexed } = outline;
  const [[predictionCol], [probabilityCol]] = ['predictionCol', 'probabilityCol'].map((name) =>
    columnsNamedBy(predictor, name),
  );
  const chances =
    probabilityCol && classes.length <= MAX_PROBABILITY_COLUMNS ? classes.map((name) => `probability_${name}`) : [];
  const made = [
    ...flattenStages(model).flatMap(outputsOf),
    ...columnsNamedBy(predictor, 'rawPredictionCol', 'probabilityCol'),
  ];
  const own = data.drop(made, predictionCol, 'prediction', chances);
  checkIndexedColumns(model, own.schema);
  let scored = model.transform(own);
  let prediction = scored.schema.has('prediction') ? 'prediction' : predictionCol;
  if (isIndexed && prediction === predictionCol) {
    prediction = `${predictor.uid}__class`;
    scored = new IndexToString({ inputCol: predictionCol, outputCol: prediction, labels: classes }).transform(scored);
  }
  return scored.select(
    own.columns.filter((name) => scored.schema.has(name)).map(col),
    col(prediction).alias('prediction'),
    chances.map((name, i) => col(probabilityCol).getItem(i).alias(name)),
  );
}
