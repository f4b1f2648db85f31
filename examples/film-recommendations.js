// Predicts film ratings with ALS, then recommends films to a new user.
// Usage: node examples/film-recommendations.js [ratings.csv]
// The file's first three columns are user, film and rating. The user::film::rating::time form works too.
import { ALS, col, lit, RegressionEvaluator, Session } from 'kindling-ml';

/** Ratings by users who each like one of four genres. */
function madeUpRatings() {
  return Array.from({ length: 6000 }, (_, i) => {
    const [user, item] = [1 + (i % 200), 1 + ((i * 37) % 151)];
    return { user, item, rating: (user % 4 === item % 4 ? 4 : 1.5) + (i % 3) / 2 };
  });
}

const [file] = process.argv.slice(2);
const session = await Session.create();
const table = file ? await session.read.file(file) : session.fromRows(madeUpRatings());
const [user, item, rating] = table.columns.map((name) => col(name));
const ratings = await table
  .select(user.alias('user'), item.alias('item'), rating.cast('double').alias('rating'))
  .cache();
const [training, test] = ratings.randomSplit([0.8, 0.2], 0);

// A film that is only in the test set has no factor, so its rows are dropped.
const als = new ALS({ rank: 10, maxIter: 20, seed: 0, coldStartStrategy: 'drop' });
const model = await als.fit(training);
const predictions = model.transform(test.select('user', 'item')).join(test, ['user', 'item']);

const disappointments = predictions.filter(col('rating').leq(1).and(col('prediction').geq(4)));
console.log(`Rated 1 or less but predicted 4 or more: ${await disappointments.count()}`);
await disappointments.show(5);
const error = await new RegressionEvaluator({ labelCol: 'rating', metricName: 'mae' }).evaluate(predictions);
console.log(`Mean absolute error: ${error.toFixed(6)}`);

const ownRatings = [
  { item: 1, rating: 5 },
  { item: 2, rating: 2 },
];
const rated = ownRatings.map((entry) => entry.item);
const newcomer = session.fromRows(ownRatings).select(lit(-1).alias('user'), 'item', 'rating');
const refitted = await als.fit(ratings.union(newcomer), { params: { rank: 20 } });
await session.close();

const list = (films) => films.map((film) => `${film.item} (${film.rating.toFixed(2)})`).join(', ');
console.log(`For the new user, after a refit: ${list(refitted.recommend(-1, 5, { exclude: rated }))}`);
console.log(`By folding in, with no refit: ${list(model.recommend(model.foldIn(ownRatings), 5, { exclude: rated }))}`);
