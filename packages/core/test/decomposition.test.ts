import { Matrices, PCA, RowMatrix, Vectors, type Matrix } from 'kindling-ml';
import { describe, expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { sparkFixture } from '../../../test/support/spark.js';
import { frameOf, stageContract } from './support/contract.js';
import { blobs, featureRows, LAYOUTS, stored } from './support/layouts.js';

const spark = sparkFixture('statistics');
const pca = (k: number) => new PCA({ k, inputCol: 'features', outputCol: 'projected' });

/** A function that flips the columns in which `found` and `expected` point opposite ways. */
function signsLike(found: Matrix, expected: number[][]): (rows: number[][]) => number[][] {
  const signs = expected[0].map((_, j) =>
    Math.sign(expected.reduce((sum, row, i) => sum + row[j] * found.get(i, j), 0)),
  );
  return (rows) => rows.map((row) => row.map((value, j) => value * signs[j]));
}

stageContract('PCA', { make: () => pca(3), rows: stored(spark.rows, 'mixed') });

describe.each(LAYOUTS)('on %s rows, as in Spark', (layout) => {
  it('finds principal components', async () => {
    const df = await frameOf(stored(spark.rows, layout));
    const model = await pca(3).fit(df);
    const flip = signsLike(model.pc, spark.pca.pc);
    expectClose([model.pc.toRows(), model.explainedVariance], [flip(spark.pca.pc), spark.pca.explainedVariance], 1e-12);
    expectClose(
      (await model.transform(df).collect()).map((row) => row.projected),
      flip(spark.pca.projected),
      1e-11,
    );
  });

  it('gives the Gramian, the covariance, the statistics and the SVD', async () => {
    const matrix = new RowMatrix(await frameOf(stored(spark.rows, layout)));
    expectClose(
      [await matrix.computeGramianMatrix(), await matrix.computeCovariance()],
      [spark.gramian, spark.covariance],
      1e-12,
    );
    expectClose((await matrix.computeColumnSummaryStatistics()).variance, spark.summary.variance, 1e-12);
    const { U, s, V } = await matrix.computeSVD(4, { computeU: true });
    const flip = signsLike(V, spark.svd.V);
    expectClose(
      [(await U.toLocalMatrix()).toRows(), s, V.toRows()],
      [flip(spark.svd.U), spark.svd.s, flip(spark.svd.V)],
      1e-11,
    );
    expect([await U.numRows(), await U.numCols()]).toEqual([40, 4]);
  });
});

it.each([
  [300, 'dense'],
  [1200, 'mixed'],
  [50_000, 'sparse'],
])('factors %i columns (%s) as it does the few that are used', async (size, layout) => {
  const rows = blobs(120, 50, 5, 1, 2);
  const columns = rows[0].map((_, j) => Math.floor((j * size) / 50));
  const spread = rows.map((row, i) => {
    const features = Vectors.sparse(size, columns, row);
    return { features: layout === 'dense' || (layout === 'mixed' && i < 60) ? features.toDense() : features };
  });
  const [wide, narrow] = [new RowMatrix(await frameOf(spread)), new RowMatrix(await frameOf(featureRows(rows)))];
  const used = (matrix: Matrix) => columns.map((i) => [0, 1, 2, 3, 4, 5].map((j) => matrix.get(i, j)));
  const [svd, expectedSvd] = [await wide.computeSVD(6), await narrow.computeSVD(6)];
  expectClose([svd.s, used(svd.V)], [expectedSvd.s, expectedSvd.V.toRows()], 1e-8);
  const [model, expected] = [await pca(6).fit(wide.rows), await pca(6).fit(narrow.rows)];
  expectClose([model.explainedVariance, used(model.pc)], [expected.explainedVariance, expected.pc.toRows()], 1e-8);
});

it('finds the rank of collinear columns', async () => {
  const df = await frameOf(featureRows(blobs(30, 2, 3, 2).map(([x, y]) => [x, y, 0.3 * x - y, 0])));
  expect((await new RowMatrix(df).computeSVD(4)).s.size).toBe(2);
  const shares = (await pca(4).fit(df)).explainedVariance.toArray();
  expectClose([shares[0] + shares[1], shares[2], shares[3]], [1, 0, 0], 1e-14);
});

it.each([
  [(df) => pca(3).fit(df), /from 1 to the number of columns, 2, not 3/],
  [(df) => pca(1).fit(df.limit(1)), /at least 2 rows/],
  [(df) => new RowMatrix(df).multiply(Matrices.eye(3)).toLocalMatrix(), /size 2, so it cannot be projected by a 3 x 3/],
  [async () => pca(1).fit(await frameOf(featureRows([[1], [NaN]]))), /NaN or a missing value in slot 0 at row 2/],
  [
    async () => new RowMatrix(await frameOf([{ features: Vectors.sparse(50_000, [1], [1]) }])).computeGramianMatrix(),
    /too large/,
  ],
])('says what is wrong (%#)', async (run, message) => {
  await expect(
    run(
      await frameOf(
        featureRows([
          [1, 2],
          [3, 5],
        ]),
      ),
    ),
  ).rejects.toThrow(message);
});
