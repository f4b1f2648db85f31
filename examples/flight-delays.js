// Will a flight be over 15 minutes late? Logistic regression on 3 million US flights of 2001. `npm start` runs this.
//   node examples/flight-delays.js [file]    The file has the columns date, delay, distance, origin and destination.
import { fileURLToPath } from 'node:url';
import {
  BinaryClassificationEvaluator,
  col,
  dayofweek,
  hour,
  LogisticRegression,
  month,
  MulticlassClassificationEvaluator,
  OneHotEncoder,
  Pipeline,
  Session,
  StringIndexer,
  VectorAssembler,
} from 'kindling-ml';

const file =
  process.argv[2] ?? fileURLToPath(new URL('../data/flights-3m.parquet', import.meta.resolve('vega-datasets')));
const timings = [];

async function timed(name, work) {
  console.error(`${name}...`);
  const start = performance.now();
  const result = await work();
  timings.push([name, (performance.now() - start) / 1000]);
  return result;
}

function onProgress({ stage, iteration, loss }) {
  if (loss !== undefined && (iteration < 5 || iteration % 10 === 0)) {
    console.error(`  ${stage}: iteration ${iteration}, loss ${loss.toFixed(6)}`);
  }
}

const session = await Session.create();

// The delay gives the label and is then dropped, so that no stage can learn from it.
const flights = await timed('Read the file', async () =>
  (await session.read.file(file))
    .select(
      col('delay').gt(15).cast('double').alias('label'),
      hour('date').alias('hour'),
      dayofweek('date').alias('weekday'),
      month('date').alias('month'),
      'origin',
      'destination',
      'distance',
    )
    .na.drop()
    .cache(),
);
const [train, test] = flights.randomSplit([0.8, 0.2], 42);

const categories = ['hour', 'weekday', 'month', 'origin', 'destination'];
const [indices, vectors] = ['Index', 'Vector'].map((suffix) => categories.map((name) => name + suffix));
const pipeline = new Pipeline({
  stages: [
    new StringIndexer({ inputCols: categories, outputCols: indices, handleInvalid: 'keep' }),
    new OneHotEncoder({ inputCols: indices, outputCols: vectors }),
    new VectorAssembler({ inputCols: [...vectors, 'distance'], outputCol: 'features' }),
    new LogisticRegression({ regParam: 0.001 }),
  ],
});
const model = await timed('Fit the pipeline', () => pipeline.fit(train, { onProgress }));

const metrics = await timed('Evaluate', async () => {
  const scored = await model.transform(test).select('label', 'rawPrediction', 'probability', 'prediction').cache();
  return [
    ['areaUnderROC', await new BinaryClassificationEvaluator().evaluate(scored)],
    ['areaUnderPR', await new BinaryClassificationEvaluator({ metricName: 'areaUnderPR' }).evaluate(scored)],
    ['logLoss', await new MulticlassClassificationEvaluator({ metricName: 'logLoss' }).evaluate(scored)],
    ['accuracy', await new MulticlassClassificationEvaluator({ metricName: 'accuracy' }).evaluate(scored)],
  ];
});
const [rows, late, heldOut] = [await flights.count(), await flights.filter('label = 1').count(), await test.count()];
await session.close();

const { numFeatures, summary } = model.stages.at(-1);
const count = (number) => number.toLocaleString('en-US');
console.log(`\n${count(rows)} flights, ${((100 * late) / rows).toFixed(1)}% of them over 15 minutes late`);
console.log(`${numFeatures} features, ${summary.totalIterations} iterations, ${session.workers} workers`);
console.log(`\nMetrics on ${count(heldOut)} held-out flights`);
for (const [name, value] of metrics) console.log(`  ${name.padEnd(18)}${value.toFixed(4)}`);
console.log('\nTimings');
for (const [name, seconds] of timings) console.log(`  ${name.padEnd(18)}${seconds.toFixed(2)} s`);

// A fitted pipeline scores single rows with no session.
console.log('\nThe chance of a delay from Chicago to New York, on a Friday in June');
for (const at of [7, 19]) {
  const flight = { hour: at, weekday: 6, month: 6, origin: 'ORD', destination: 'LGA', distance: 733 };
  console.log(
    `  ${`at ${at}:00`.padEnd(18)}${(100 * model.transformRow(flight).probability.toArray()[1]).toFixed(0)}%`,
  );
}
