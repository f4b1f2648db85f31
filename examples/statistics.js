// Correlations, a chi-square test and column summaries.
//   node examples/statistics.js [file] [label]
// With a file, they are computed on its numeric columns; the test needs a numeric label, and columns of categories.
import { ChiSquareTest, col, Correlation, Session, Summarizer, VectorAssembler, Vectors } from 'kindling-ml';

async function showCorrelations(df) {
  for (const method of ['pearson', 'spearman']) {
    console.log(`${method}:\n${await Correlation.corr(df, 'features', method)}`);
  }
}

async function showIndependence(df, label) {
  const { statistics, degreesOfFreedom, pValues } = await ChiSquareTest.test(df, 'features', label);
  console.log(`chi-square: ${statistics}\ndegrees of freedom: [${degreesOfFreedom}]\np-values: ${pValues}`);
}

async function showSummary(df, weightCol) {
  const { mean, variance } = await Summarizer.metrics('mean', 'variance').summary(df, 'features', weightCol);
  const kind = weightCol ? 'weighted' : 'plain';
  console.log(`${kind} mean: ${mean}\n${kind} variance: ${variance}`);
}

async function onSamples(session) {
  const vectors = [
    Vectors.sparse(4, [0, 3], [1, -2]),
    Vectors.dense([4, 5, 0, 3]),
    Vectors.dense([6, 7, 0, 8]),
    Vectors.sparse(4, [0, 3], [9, 1]),
  ];
  await showCorrelations(session.fromRows(vectors.map((features) => ({ features }))));

  const observations = [
    [0, 0.5, 10],
    [0, 1.5, 20],
    [1, 1.5, 30],
    [0, 3.5, 30],
    [0, 3.5, 40],
    [1, 3.5, 40],
  ];
  await showIndependence(session.fromRows(observations.map(([label, ...features]) => ({ label, features }))), 'label');

  const weighted = session.fromRows([
    { features: Vectors.dense([2, 3, 5]), weight: 1 },
    { features: Vectors.dense([4, 6, 7]), weight: 2 },
  ]);
  await showSummary(weighted, 'weight');
  await showSummary(weighted);
}

async function onFile(session, path, label) {
  const table = await session.read.file(path);
  const isFeature = ({ name, type }) =>
    name !== label && ['integer', 'long', 'float', 'double', 'vector'].includes(type);
  const inputCols = table.schema.fields.filter(isFeature).map(({ name }) => name);
  const assembled = new VectorAssembler({ inputCols, outputCol: 'assembled', handleInvalid: 'skip' }).transform(table);
  const df = await assembled.withColumn('features', col('assembled')).cache();
  console.log(`columns: ${inputCols.join(', ')}`);
  await showCorrelations(df);
  if (label) await showIndependence(df, label);
  await showSummary(df);
}

const [path, label] = process.argv.slice(2);
const session = await Session.create();
await (path ? onFile(session, path, label) : onSamples(session));
await session.close();
