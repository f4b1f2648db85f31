// Recommends artists from counts of plays, which are implicit feedback.
// Usage: node examples/music-recommendations.js [user_artists.dat]
import { ALS, col, collect_list, log1p, RankingEvaluator, Session } from 'kindling-ml';

/** Plays by listeners who each keep to one of ten scenes. */
function madeUpPlays() {
  return Array.from({ length: 6000 }, (_, i) => {
    const userID = i % 300;
    return { userID, artistID: (userID % 10) * 31 + ((userID + Math.floor(i / 300) * 7) % 31), weight: 1 + (i % 97) };
  });
}

const [file] = process.argv.slice(2);
const session = await Session.create();
const counts = file ? await session.read.csv(file) : session.fromRows(madeUpPlays());
// Counts span orders of magnitude, so their logarithms make better confidences.
const plays = await counts.withColumn('rating', log1p(col('weight'))).cache();
const [training, test] = plays.randomSplit([0.8, 0.2], 0);

const als = new ALS({ userCol: 'userID', itemCol: 'artistID', implicitPrefs: true, rank: 16, solver: 'cg', seed: 0 });
const model = await als.fit(training);

const heldOut = test.groupBy('userID').agg(collect_list('artistID').alias('label'));
const rankings = await model.recommendForAllUsers(10, { exclude: training }).join(heldOut, 'userID').cache();
for (const metricName of ['precisionAtK', 'recallAtK', 'ndcgAtK']) {
  const value = await new RankingEvaluator({ predictionCol: 'recommendations', metricName, k: 10 }).evaluate(rankings);
  console.log(`${metricName}: ${value.toFixed(4)}`);
}

const [{ artistID }] = await training.limit(1).collect();
await session.close();
console.log(
  `Artists like ${artistID}: ${model
    .similarItems(artistID, 5)
    .map(({ item }) => item)
    .join(', ')}`,
);
