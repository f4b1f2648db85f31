import { KMeans, LDA, NaiveBayes, PCA } from 'kindling-ml';
import { sparkFixture } from '../../../test/support/spark.js';
import { featureRows, stored } from './support/layouts.js';
import { sparkRoundTrips } from './support/spark-round-trip.js';

const { points, documents } = sparkFixture('clustering');
const bayes = sparkFixture('naive-bayes');
// Without the slot that is constant in each class, whose scores of -1e8 have too few digits to compare.
const bayesRows = stored(
  bayes.rows.map((row) => ({ ...row, reals: row.reals.slice(0, 4) })),
  'mixed',
);

sparkRoundTrips({
  KMeans: { make: () => new KMeans({ k: 5, weightCol: 'weight' }), rows: stored(points, 'dense') },
  'KMeans by cosine': {
    make: () => new KMeans({ k: 4, distanceMeasure: 'cosine', initMode: 'random' }),
    rows: stored(points, 'sparse'),
  },
  PCA: { make: () => new PCA({ k: 2, inputCol: 'features', outputCol: 'projected' }), rows: stored(points, 'dense') },
  LDA: { make: () => new LDA({ k: 3, maxIter: 5, subsamplingRate: 0.5 }), rows: featureRows(documents, 'sparse') },
  'LDA with a seed': {
    make: () => new LDA({ k: 4, maxIter: 3, subsamplingRate: 1, seed: 2n ** 60n + 1n, docConcentration: [0.1] }),
    rows: featureRows(documents),
  },
  ...Object.fromEntries(
    bayes.cases
      .filter(({ params }) => params.weightCol)
      .map(({ params }) => [
        `NaiveBayes (${params.modelType})`,
        { make: () => new NaiveBayes(params), rows: bayesRows },
      ]),
  ),
  'NaiveBayes with a class that has no rows': {
    make: () => new NaiveBayes({ featuresCol: 'counts' }),
    rows: bayesRows.filter((row) => row.label !== 1),
  },
});
