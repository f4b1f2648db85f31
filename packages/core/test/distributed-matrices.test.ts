import fc from 'fast-check';
import {
  BlockMatrix,
  CoordinateMatrix,
  IndexedRowMatrix,
  LabeledPoint,
  Matrices,
  RowMatrix,
  Session,
  Vectors,
} from 'kindling-ml';
import { expect, it } from 'vitest';
import { expectClose } from '../../../test/support/index.js';
import { sharedSessions } from './support/contract.js';

type Entry = [number, number, number];

const [session] = await sharedSessions();
const FIELDS = ['i', 'j', 'value'].map((name) => ({ name, type: 'double' as const }));
const coordinates = (entries: Entry[], options = {}, on = session) =>
  new CoordinateMatrix(
    on.fromRows(
      entries.map(([i, j, value]) => ({ i, j, value })),
      FIELDS,
    ),
    options,
  );
const rowsOf = async (matrix) => (await matrix.toLocalMatrix()).toRows();

function plain(entries: Entry[], numRows: number, numCols: number): number[][] {
  const rows = Array.from({ length: numRows }, () => new Array(numCols).fill(0));
  for (const [i, j, value] of entries) rows[i][j] += value;
  return rows;
}

const side = fc.integer({ min: 1, max: 13 });
const anyEntries = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: -3, max: 3 })), {
  maxLength: 60,
  size: 'max',
});
const within = (entries: Entry[], numRows: number, numCols: number) =>
  entries.map(([i, j, value]): Entry => [i % numRows, j % numCols, value]);

it('keeps every value through every conversion', async () => {
  const check = async (raw: Entry[], numRows: number, numCols: number, tall: number, wide: number) => {
    const entries = within(raw, numRows, numCols);
    const [matrix, expected] = [coordinates(entries, { numRows, numCols }), plain(entries, numRows, numCols)];
    const [indexed, blocks] = [matrix.toIndexedRowMatrix(), matrix.toBlockMatrix(tall, wide)];
    const rebuilt = [
      BlockMatrix.fromBlocks(session, await blocks.blocks(), {
        rowsPerBlock: tall,
        colsPerBlock: wide,
        numRows,
        numCols,
      }),
      new CoordinateMatrix(blocks.toCoordinateMatrix().entries, { numRows, numCols }),
    ];
    const forms = [
      matrix,
      blocks.toIndexedRowMatrix(),
      indexed.toBlockMatrix(wide, tall),
      indexed.toCoordinateMatrix(),
      matrix.transpose().toBlockMatrix(tall, wide).transpose(),
      ...rebuilt,
    ];
    for (const form of forms) expect(await rowsOf(form)).toEqual(expected);
    if (entries.length === 0) return;
    expect(await rowsOf(new IndexedRowMatrix(indexed.rows, { numRows }))).toEqual(expected);
    expect(await rowsOf(matrix.toRowMatrix())).toEqual(expected.filter((_, row) => entries.some(([i]) => i === row)));
  };
  await fc.assert(fc.asyncProperty(anyEntries, side, side, side, side, check), {
    seed: 1,
    numRuns: 15,
    examples: [[[], 2, 3, 2, 2]],
  });
});

it('adds, subtracts and multiplies blocks as local matrices do', async () => {
  const check = async (first: Entry[], second: Entry[], [m, k, n]: number[], [tall, inner, wide]: number[]) => {
    const make = (raw: Entry[], numRows: number, numCols: number, ...grid: number[]) => {
      const entries = within(raw, numRows, numCols);
      return [
        coordinates(entries, { numRows, numCols }).toBlockMatrix(...grid),
        plain(entries, numRows, numCols),
      ] as const;
    };
    const [[a, left], [b, right], [c, other]] = [
      make(first, m, k, tall, inner),
      make(second, k, n, inner, wide),
      make(second, m, k, tall, inner),
    ];
    expectClose(await a.multiply(b).toLocalMatrix(), Matrices.fromRows(left).multiply(Matrices.fromRows(right)), 0);
    expectClose(
      await rowsOf(a.add(c)),
      left.map((row, i) => row.map((x, j) => x + other[i][j])),
      0,
    );
    expectClose(
      await rowsOf(a.subtract(c)),
      left.map((row, i) => row.map((x, j) => x - other[i][j])),
      0,
    );
  };
  const sides = fc.tuple(side, side, side);
  await fc.assert(fc.asyncProperty(anyEntries, anyEntries, sides, sides, check), {
    seed: 2,
    numRuns: 15,
    examples: [[[], [[0, 0, 1]], [2, 2, 2], [1, 1, 1]]],
  });
});

it('keeps indices and trailing rows of zeros through products and the SVD', async () => {
  const rows = session.fromRows([
    { index: 3, vector: [0, 2] },
    { index: 1, vector: [3, 0] },
  ]);
  const matrix = new IndexedRowMatrix(rows, { numRows: 5 });
  expect(await rowsOf(matrix.multiply(Matrices.fromRows([[1], [10]])))).toEqual([[0], [3], [0], [20], [0]]);
  const { U, s } = await matrix.computeSVD(2, { computeU: true });
  expectClose(
    [s, await rowsOf(U)],
    [
      [3, 2],
      plain(
        [
          [1, 0, 1],
          [3, 1, 1],
        ],
        5,
        2,
      ),
    ],
    1e-15,
  );
});

it('takes indices beyond 2^32', async () => {
  const matrix = coordinates([
    [2 ** 40, 1, 2],
    [5, 0, 3],
  ]);
  expect(await matrix.numRows()).toBe(2 ** 40 + 1);
  expect((await matrix.toIndexedRowMatrix().rows.collect()).map((row) => row.index)).toEqual([5, 2 ** 40]);
  const blocks = matrix.toBlockMatrix();
  expect(await rowsOf(blocks.transpose().multiply(blocks))).toEqual([
    [9, 0],
    [0, 4],
  ]);
});

it('holds memory only while it is cached', async () => {
  await using own = await Session.create({ workers: 1 });
  const blocks = coordinates(
    [
      [0, 0, 2],
      [3, 3, 3],
    ],
    {},
    own,
  ).toBlockMatrix(2, 2);
  await blocks.multiply(blocks).validate();
  const idle = own.memory.used;
  await blocks.cache();
  expect((await blocks.multiply(blocks).toLocalMatrix()).get(3, 3)).toBe(9);
  expect(own.memory.used).toBeGreaterThan(idle);
  expect((await blocks.unpersist().add(blocks).toLocalMatrix()).get(3, 3)).toBe(6);
  expect(own.memory.used).toBe(idle);
});

it('makes rows of labelled points', async () => {
  const points = [new LabeledPoint(1, [1, 0]), new LabeledPoint(0, Vectors.sparse(2, [1], [3]))];
  expect(points.map(String)).toEqual(['(1.0,[1.0,0.0])', '(0.0,(2,[1],[3.0]))']);
  expect(await rowsOf(new RowMatrix(session.fromRows(points)))).toEqual([
    [1, 0],
    [0, 3],
  ]);
});

const square = coordinates([[3, 3, 1]]);
const fromBlocks = (...blocks: [number, number, number][]) =>
  BlockMatrix.fromBlocks(
    session,
    blocks.map(([blockRow, blockCol, size]) => ({ blockRow, blockCol, matrix: Matrices.eye(size) })),
    { rowsPerBlock: 2, colsPerBlock: 2 },
  );

it.each([
  [
    () => square.toBlockMatrix(2, 2).add(square.toBlockMatrix(3, 3)),
    /blocks of 2 x 2 cannot add one with blocks of 3 x 3/,
  ],
  [() => square.toBlockMatrix(2, 2).multiply(square.toBlockMatrix(3, 2)), /needs rowsPerBlock of 2/],
  [
    () =>
      square
        .toBlockMatrix()
        .add(coordinates([[0, 0, 1]]).toBlockMatrix())
        .validate(),
    /4 x 4 matrix and a 1 x 1/,
  ],
  [
    () =>
      square
        .toBlockMatrix()
        .multiply(coordinates([[0, 0, 1]]).toBlockMatrix())
        .validate(),
    /needs 4 rows/,
  ],
  [() => fromBlocks([0, 0, 1], [1, 1, 2]), /block at \(0, 0\) is 1 x 1, but must be 2 x 2/],
  [() => fromBlocks([0, 0, 3]), /is 3 x 3, but must be 2 x 2/],
  [() => fromBlocks([0, 0, 2], [0, 0, 2]), /Two blocks are at \(0, 0\)/],
  [() => square.toBlockMatrix(0, 2), /rowsPerBlock must be a whole number/],
  [() => coordinates([[3, 3, 1]], { numRows: 3 }).numCols(), /declared 3 x 4, but its values need 4 x 4/],
  [() => coordinates([[0.5, 0, 1]]).numRows(), /"i" has 0.5/],
  [() => coordinates([[0, 0, null]]).numRows(), /"value" has a null/],
  [() => coordinates([[1e6, 1e6, 1]]).toLocalMatrix(), /too large/],
])('says what is wrong (%#)', async (run, message) => {
  await expect(async () => run()).rejects.toThrow(message);
});
