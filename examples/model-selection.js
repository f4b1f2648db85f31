// Choosing params: cross-validation of a text pipeline, a train and validation split, and tuning a churn model.
//   node examples/model-selection.js [regression.libsvm] [churn.csv]
// The churn file has the columns tenure, MonthlyCharges, TotalCharges, Contract and Churn.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  BinaryClassificationEvaluator,
  CrossValidator,
  CrossValidatorModel,
  HashingTF,
  LinearRegression,
  LogisticRegression,
  MulticlassClassificationEvaluator,
  ParamGridBuilder,
  ParamMap,
  Pipeline,
  RegressionEvaluator,
  RFormula,
  Session,
  Tokenizer,
  TrainValidationSplit,
  Vectors,
} from 'kindling-ml';

const [regressionFile, churnFile] = process.argv.slice(2);
const session = await Session.create();
const wobble = (i, j) => Math.sin(12.9898 * i + 78.233 * j * (i + 1));

function showResults(title, model) {
  console.log(title);
  console.table(
    model.results.map(({ params, metric, rank }) => ({ ...params, metric: Number(metric.toFixed(6)), rank })),
  );
}

async function classifyTexts() {
  const aboutFire = [
    'dry kindling catches',
    'split kindling for the stove',
    'kindling and a match',
    'stack the kindling',
    'birch kindling burns hot',
    'more kindling please',
  ];
  const aboutRain = [
    'wet roads all day',
    'the gutter overflows',
    'a cold steady drizzle',
    'puddles in the yard',
    'clouds over the hill',
    'bring an umbrella',
  ];
  const texts = session.fromRows([
    ...aboutFire.map((text) => ({ text, label: 1 })),
    ...aboutRain.map((text) => ({ text, label: 0 })),
  ]);
  const hashing = new HashingTF({ inputCol: 'words', outputCol: 'features' });
  const learner = new LogisticRegression({ maxIter: 10 });
  const pipeline = new Pipeline({
    stages: [new Tokenizer({ inputCol: 'text', outputCol: 'words' }), hashing, learner],
  });

  const tuned = await new CrossValidator({
    estimator: pipeline,
    estimatorParamMaps: new ParamGridBuilder()
      .addGrid(hashing.getParam('numFeatures'), [10, 100, 1000])
      .addGrid(learner.getParam('regParam'), [0.1, 0.01])
      .build(),
    evaluator: new BinaryClassificationEvaluator(),
    numFolds: 2,
    stratifyCol: 'label',
  }).fit(texts);
  showResults('Texts, by area under ROC', tuned);

  const folder = await mkdtemp(join(tmpdir(), 'model-selection-'));
  await tuned.save(join(folder, 'fitted'));
  await pipeline.save(join(folder, 'unfitted'));
  const [fitted, unfitted] = [
    await CrossValidatorModel.load(join(folder, 'fitted')),
    await Pipeline.load(join(folder, 'unfitted')),
  ];
  await rm(folder, { recursive: true });
  console.log('"fetch some kindling" is class', fitted.transformRow({ text: 'fetch some kindling' }).prediction);

  // Param maps override a stage's own values for one fit. A loaded stage keeps its uid, so the same params reach it.
  const stronger = new ParamMap().put(learner.getParam('maxIter'), 30).put(learner.getParam('regParam'), 0.1);
  const renamed = new ParamMap().put(learner.getParam('probabilityCol'), 'chance');
  const refitted = await unfitted.fit(texts, { params: stronger.merge(renamed) });
  console.log('Refitted with regParam', refitted.stages[2].extractParamMap().get(learner.getParam('regParam')));
  await refitted.transform(texts).select('text', 'chance', 'prediction').show(3);
}

async function regress() {
  const madeRow = (_, i) => ({
    label: 4 + 3 * wobble(i, 1) + wobble(i, 9),
    features: Vectors.dense([wobble(i, 1), wobble(i, 2)]),
  });
  const rows = regressionFile
    ? await session.read.libsvm(regressionFile)
    : session.fromRows(Array.from({ length: 500 }, madeRow));
  const learner = new LinearRegression({ maxIter: 10 });
  const tuned = await new TrainValidationSplit({
    estimator: learner,
    estimatorParamMaps: new ParamGridBuilder()
      .addGrid(learner.getParam('regParam'), [0.1, 0.01])
      .addGrid(learner.getParam('fitIntercept'), [true, false])
      .addGrid(learner.getParam('elasticNetParam'), [0, 0.5, 1])
      .build(),
    evaluator: new RegressionEvaluator(),
    trainRatio: 0.8,
  }).fit(rows);
  showResults('Regression, by root mean squared error', tuned);
}

function madeCustomer(_, i) {
  const [tenure, MonthlyCharges] = [1 + ((i * 7) % 72), 70 + 45 * wobble(i, 1)];
  const Contract = ['Month-to-month', 'Month-to-month', 'One year', 'Two year'][i % 4];
  const risk = MonthlyCharges / 50 - tenure / 20 - (i % 4) + 2 * wobble(i, 2);
  return { tenure, MonthlyCharges, TotalCharges: tenure * MonthlyCharges, Contract, Churn: risk > 0 ? 'Yes' : 'No' };
}

async function predictChurn() {
  const customers = churnFile
    ? await session.read.file(churnFile)
    : session.fromRows(Array.from({ length: 2000 }, madeCustomer));
  const [train, test] = customers.na.drop().randomSplit([0.8, 0.2], 42);
  const formula = new RFormula({ formula: 'Churn ~ tenure + MonthlyCharges + TotalCharges + Contract' });
  const learner = new LogisticRegression();
  const area = new BinaryClassificationEvaluator();
  const tuned = await new CrossValidator({
    estimator: new Pipeline({ stages: [formula, learner] }),
    estimatorParamMaps: new ParamGridBuilder().addGrid(learner.getParam('regParam'), [0.001, 0.01, 0.1, 1]).build(),
    evaluator: area,
  }).fit(train);
  showResults('Churn, by area under ROC', tuned);
  const scored = tuned.transform(test);
  const accuracy = await new MulticlassClassificationEvaluator({ metricName: 'accuracy' }).evaluate(scored);
  console.log(`Held out: area under ROC ${(await area.evaluate(scored)).toFixed(4)}, accuracy ${accuracy.toFixed(4)}`);
}

await classifyTexts();
await regress();
await predictChurn();
await session.close();
