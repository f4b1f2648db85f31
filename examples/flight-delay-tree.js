// Learns which flights leave over 40 minutes late, with one decision tree that splits on sets of airports and days.
// Usage: node examples/flight-delay-tree.js [flights.csv]
import { DecisionTreeClassifier, MulticlassClassificationEvaluator, Session } from 'kindling-ml';
import { flightsToLearnFrom } from './flight-delay-tree.data.js';

const SHOWN_LINES = 16;

const session = await Session.create();
const [training, test] = await flightsToLearnFrom(session, process.argv[2]);
const accuracy = new MulticlassClassificationEvaluator({ metricName: 'accuracy' });
const errorOf = async (model) => (1 - (await accuracy.evaluate(model.transform(test)))).toFixed(4);

const tree = new DecisionTreeClassifier({ impurity: 'gini', maxDepth: 9, maxBins: 7000 });
const model = await tree.fit(training);
const lines = model.toDebugString({ names: true }).trimEnd().split('\n');
for (const line of lines.slice(0, SHOWN_LINES)) console.log(line.length > 120 ? `${line.slice(0, 117)}...` : line);
if (lines.length > SHOWN_LINES) console.log(`  ... and ${lines.length - SHOWN_LINES} more lines`);

console.log('\nimportance of each feature:');
for (const { name, importance } of model.namedImportances) console.log(`  ${importance.toFixed(3)} ${name}`);
console.log(`\nerror rate: ${await errorOf(model)}`);
await session.close();
