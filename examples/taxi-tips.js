// Predicts whether a New York taxi ride is tipped, with features from an R formula.
// Usage: node examples/taxi-tips.js [trips.csv|trips.parquet] [output folder]
import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  BinaryClassificationEvaluator,
  col,
  createReport,
  date_format,
  hour,
  LogisticRegression,
  OneHotEncoder,
  Pipeline,
  RFormula,
  Session,
  StringIndexer,
  unix_timestamp,
  when,
} from 'kindling-ml';

/** Rides in which most who pay by card tip, and cash tips go unrecorded. */
function madeUpTrips() {
  return Array.from({ length: 5000 }, (_, i) => {
    const start = Date.UTC(2016, 0, 1) + i * 523_000;
    const [tripDistance, paymentType] = [0.5 + ((i * 37) % 101) / 10, i % 3 === 0 ? 2 : 1];
    const fareAmount = 2.5 + 2.5 * tripDistance;
    return {
      tpepPickupDateTime: new Date(start),
      tpepDropoffDateTime: new Date(start + tripDistance * (180_000 + (i % 7) * 20_000)),
      passengerCount: 1 + (i % 4),
      tripDistance,
      rateCodeId: 1,
      paymentType,
      fareAmount,
      tipAmount: paymentType === 1 && i % 29 !== 0 ? 0.2 * fareAmount : 0,
    };
  });
}

const [file, folder = mkdtempSync(join(tmpdir(), 'taxi-tips-'))] = process.argv.slice(2);
const session = await Session.create();
const source = file ? await session.read.file(file) : session.fromRows(madeUpTrips());

// The commission's own files spell these columns in another way.
const NAMES = {
  tpep_pickup_datetime: 'tpepPickupDateTime',
  tpep_dropoff_datetime: 'tpepDropoffDateTime',
  passenger_count: 'passengerCount',
  trip_distance: 'tripDistance',
  RatecodeID: 'rateCodeId',
  payment_type: 'paymentType',
  fare_amount: 'fareAmount',
  tip_amount: 'tipAmount',
};
const all = source.select(source.columns.map((name) => col(name).alias(NAMES[name] ?? name)));

const [pickup, pickupHour] = [col('tpepPickupDateTime'), col('pickupHour')];
const trips = all
  .sample(true, 0.9, 1234)
  .withColumn('pickupHour', hour(pickup))
  .withColumn('weekdayString', date_format(pickup, 'EEEE'))
  .withColumn('tripTimeSecs', unix_timestamp(col('tpepDropoffDateTime')).minus(unix_timestamp(pickup)))
  .withColumn('tipped', when(col('tipAmount').gt(0), 1).otherwise(0))
  .withColumn(
    'trafficTimeBins',
    when(pickupHour.between(7, 10), 'AMRush')
      .when(pickupHour.between(11, 15), 'Afternoon')
      .when(pickupHour.between(16, 19), 'PMRush')
      .otherwise('Night'),
  )
  .filter('passengerCount BETWEEN 1 AND 7 AND tipAmount BETWEEN 0 AND 25 AND tipAmount < fareAmount')
  .filter('fareAmount BETWEEN 1 AND 250 AND tripDistance > 0 AND tripDistance <= 100')
  .filter('rateCodeId <= 5 AND tripTimeSecs BETWEEN 30 AND 7200')
  .filter(col('paymentType').isin(1, 2));
const [train, test] = (await trips.cache()).randomSplit([0.7, 0.3], 1234);

const indices = ['trafficTimeBinsIndex', 'weekdayIndex'];
const formula =
  'tipped ~ pickupHour + weekdayVec + passengerCount + tripTimeSecs + tripDistance + fareAmount + paymentType + trafficTimeBinsVec';
const pipeline = new Pipeline({
  stages: [
    new StringIndexer({ inputCols: ['trafficTimeBins', 'weekdayString'], outputCols: indices, handleInvalid: 'skip' }),
    new OneHotEncoder({ inputCols: indices, outputCols: ['trafficTimeBinsVec', 'weekdayVec'], dropLast: false }),
    new RFormula({ formula }),
    new LogisticRegression({ maxIter: 10, regParam: 0.3 }),
  ],
});
const model = await pipeline.fit(train);
await model.save(join(folder, 'model'), { overwrite: true });

const scored = model.transform(test);
const areaUnder = (rawPredictionCol) => new BinaryClassificationEvaluator({ rawPredictionCol }).evaluate(scored);
console.log(`rides: ${await train.count()} to train on, ${await test.count()} to test on`);
console.log(`area under ROC, from scores: ${await areaUnder('rawPrediction')}`);
console.log(`area under ROC, from predictions: ${await areaUnder('prediction')}`);

const { roc } = model.stages[3].summary;
await roc.write.csv(join(folder, 'roc.csv'), { overwrite: true });
writeFileSync(join(folder, 'roc.svg'), (await createReport({ model, data: train })).charts.roc);
await train.write.parquet(join(folder, 'train.parquet'), { overwrite: true });
await test.write.parquet(join(folder, 'test.parquet'), { overwrite: true });
console.log(`The model, its ROC curve and the rides are in ${folder}`);
await session.close();
