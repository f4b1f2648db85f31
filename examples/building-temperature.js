// Predicts from an air conditioner's model and age whether its building runs hot.
// Usage: node examples/building-temperature.js [HVAC.csv]
import { col, concat, HashingTF, lit, LogisticRegression, Pipeline, Session, Tokenizer } from 'kindling-ml';

/** Readings in which the older systems fall behind more often. */
function madeUpReadings() {
  return Array.from({ length: 8000 }, (_, i) => {
    const [System, SystemAge] = [1 + (i % 20), 1 + ((i * 7) % 29)];
    return { TargetTemp: 67, ActualTemp: 55 + ((i * 11) % 23) + Math.floor(SystemAge / 10), System, SystemAge };
  });
}

const [file] = process.argv.slice(2);
const session = await Session.create();
const readings = file ? await session.read.csv(file) : session.fromRows(madeUpReadings());
const asText = (name) => col(name).cast('integer').cast('string');
const training = readings.select(
  concat(asText('System'), lit(' '), asText('SystemAge')).alias('SystemInfo'),
  col('ActualTemp').gt(col('TargetTemp')).cast('double').alias('label'),
);

const pipeline = new Pipeline({
  stages: [
    new Tokenizer({ inputCol: 'SystemInfo', outputCol: 'words' }),
    new HashingTF({ inputCol: 'words', outputCol: 'features' }),
    new LogisticRegression({ maxIter: 10, regParam: 0.01 }),
  ],
});
const model = await pipeline.fit(training);
await session.close();

// A fitted model needs no session.
console.log('system and age: chance of keeping cool, prediction');
for (const SystemInfo of ['13 20', '3 20', '17 20', '2 23', '16 9', '20 25', '4 15', '9 22', '17 10', '7 22']) {
  const { probability, prediction } = model.transformRow({ SystemInfo });
  console.log(`${SystemInfo}: ${probability.get(0).toFixed(6)}, ${prediction}`);
}
