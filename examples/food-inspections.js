// Predicts whether a restaurant passes its inspection, from the inspector's notes. It prepares the data with SQL and
// a JavaScript function, fits a text pipeline, and scores other rows.
//   node examples/food-inspections.js [train.csv [test.csv]]    Chicago's food inspections: Results and Violations.
import { col, HashingTF, LogisticRegression, Pipeline, Session, Tokenizer, udf, when } from 'kindling-ml';

const GRAVE = ['mouse droppings in the store', 'no hot water at the sink', 'chicken held at a warm temperature'];
const SLIGHT = ['dust on the ceiling fan', 'a light shield is missing', 'a floor tile is cracked', 'no hair net'];

/** Inspections in which a grave finding nearly always fails. */
function madeRows() {
  return Array.from({ length: 2000 }, (_, i) => {
    const grave = i % 7 < 2;
    const notes = [SLIGHT[i % 4], grave ? GRAVE[i % 3] : SLIGHT[(i >> 2) % 4]].join(' | ');
    const verdict = grave !== (i % 19 === 0) ? 'Fail' : i % 5 === 0 ? 'Pass w/ Conditions' : 'Pass';
    return { Results: i % 23 === 0 ? 'Out of Business' : verdict, Violations: i % 29 === 0 ? null : notes };
  });
}

/** Prints a bar for each row of a name and a count. */
async function chart(title, df) {
  const rows = (await df.collect()).map(Object.values);
  const most = Math.max(...rows.map(([, count]) => count));
  console.log(title);
  for (const [name, count] of rows) {
    console.log(
      `  ${String(name).padEnd(22)}${String(count).padStart(6)} ${'█'.repeat(Math.ceil((40 * count) / most))}`,
    );
  }
}

const session = await Session.create();
const [trainPath, testPath] = process.argv.slice(2);
const inspections = trainPath ? await session.read.csv(trainPath) : session.fromRows(madeRows());

inspections.createOrReplaceTempView('inspections');
await chart('Results', session.sql('SELECT Results, count(*) AS n FROM inspections GROUP BY Results ORDER BY n DESC'));

const labelOf = udf((result) => {
  if (result === 'Fail') return 0;
  return result === 'Pass' || result === 'Pass w/ Conditions' ? 1 : -1;
}, 'double');
const labelled = (df) => df.select(labelOf('Results').alias('label'), 'Violations').where('label >= 0').na.fill('');

const [train, test] = testPath
  ? [labelled(inspections), labelled(await session.read.csv(testPath))]
  : labelled(inspections).randomSplit([0.8, 0.2], 42);

const model = await new Pipeline({
  stages: [
    new Tokenizer({ inputCol: 'Violations', outputCol: 'words' }),
    new HashingTF({ inputCol: 'words', outputCol: 'features' }),
    new LogisticRegression({ maxIter: 10, regParam: 0.01 }),
  ],
}).fit(train);

const scored = await model.transform(test).select('label', 'prediction').cache();
const [isRight, saysPass] = [col('prediction').equalTo(col('label')), col('prediction').equalTo(1)];
const outcome = when(isRight.and(saysPass), 'true positive')
  .when(isRight, 'true negative')
  .when(saysPass, 'false positive')
  .otherwise('false negative');
await chart('Predictions', scored.groupBy(outcome).count());

const [right, total] = [await scored.filter(isRight).count(), await scored.count()];
console.log(`${right} of ${total} right: a success rate of ${((100 * right) / total).toFixed(1)}%`);
await session.close();
