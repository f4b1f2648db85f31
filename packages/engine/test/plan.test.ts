import { batchFromRows, col, compileRowPlan, DataFrame, positionColumn, rowsOf, Session } from '@kindling/engine';
import { Vectors } from '@kindling/linalg';
import fc from 'fast-check';
import { afterAll, afterEach, expect, test } from 'vitest';
import * as tasks from './dataset.tasks.js';

const session = await Session.create({ workers: 2 });
afterAll(() => session.close());
afterEach(() => expect.poll(() => session.memory.used).toBeLessThanOrEqual(2 * 2 ** 20));

const rowAt = (id) => ({
  id,
  text: id % 5 === 0 ? null : `é${id}`,
  features: id % 2 ? Vectors.dense([id, 1]) : Vectors.sparse(2, [1], [id]),
});
const rowsUpTo = (length) => Array.from({ length }, (_, id) => rowAt(id));
const { fields } = session.fromRows(rowsUpTo(2)).schema;
const plain = (rows) => rows.map((row) => ({ ...row, features: row.features.toArray() }));
const sizesOf = (frame) => frame.partitions().mapPartitions(tasks.sizeOf).collect();
const idsOf = async (frame) => (await frame.select('id').collect()).map((row) => row.id);

/** A source that records what is asked of it. */
function watchedFrame(numRows, batchRows = 1000) {
  const scans = [];
  const scan = function* (request) {
    scans.push(request);
    for (let start = 0; start < numRows; start += batchRows) {
      const values = Float64Array.from({ length: Math.min(batchRows, numRows - start) }, (_, i) => start + i);
      yield {
        numRows: values.length,
        names: request.columns,
        columns: request.columns.map(() => ({ type: 'double', length: values.length, values })),
      };
    }
  };
  const columns = ['id', 'a', 'b'].map((name) => ({ name, type: 'double' }));
  return { scans, frame: session.fromSource({ description: 'numbers', fields: columns, scan }) };
}

test('any chain of steps gives the rows that plain arrays give', async () => {
  const step = fc.tuple(
    fc.constantFrom('repartition', 'filter', 'limit', 'number', 'cache'),
    fc.integer({ min: 0, max: 12 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 0, max: 30 }), fc.array(step, { maxLength: 6 }), async (length, steps) => {
      let rows = rowsUpTo(length);
      let frame = session.fromRows(rows, fields);
      const cached = [];
      for (const [kind, n] of steps) {
        if (kind === 'repartition') frame = frame.repartition(n + 1);
        if (kind === 'filter') [frame, rows] = [frame.filter(col('id').gt(n)), rows.filter((row) => row.id > n)];
        if (kind === 'limit') [frame, rows] = [frame.limit(n), rows.slice(0, n)];
        if (kind === 'number')
          [frame, rows] = [frame.withColumn('id', positionColumn()), rows.map((row, id) => ({ ...row, id }))];
        if (kind === 'cache') cached.push(await frame.cache());
      }
      expect(plain(await frame.collect())).toEqual(plain(rows));
      expect(await frame.count()).toBe(rows.length);
      for (const one of cached) one.unpersist();
    }),
    { seed: 7, numRuns: 150 },
  );
});

test('the default partitions depend on the number of rows alone', async () => {
  expect(await sizesOf(watchedFrame(0).frame)).toEqual([0]);
  expect(await sizesOf(watchedFrame(4096).frame)).toEqual([4096]);
  expect(await sizesOf(watchedFrame(10_001).frame)).toEqual([2501, 2501, 2501, 2498]);
  expect(await sizesOf(watchedFrame(270_000, 70_001).frame)).toEqual([...Array(8).fill(32_768), 7856]);
  expect(await watchedFrame(270_000).frame.partitions().treeAggregate(tasks.columnSum, 'a')).toBe(
    (269_999 * 270_000) / 2,
  );
  await using fixed = await Session.create({ workers: 1, partitions: 3 });
  expect(await sizesOf(fixed.fromRows(rowsUpTo(8)))).toEqual([3, 3, 2]);
});

test('randomSplit puts each row in one part, whatever the partitioning', async () => {
  const { frame, scans } = watchedFrame(10_000);
  const partsOf = (whole) => Promise.all(whole.filter(col('a').gt(999)).randomSplit([4, 0, 1], 42).map(idsOf));
  const [train, none, held] = await partsOf(frame);
  expect([...train, ...held].toSorted((a, b) => a - b)).toEqual(Array.from({ length: 9000 }, (_, i) => 1000 + i));
  expect(none).toEqual([]);
  expect(Math.abs(train.length - 7200)).toBeLessThan(4 * Math.sqrt(9000 * 0.16));
  expect(scans.length).toBeLessThanOrEqual(3);
  expect(await partsOf(frame.repartition(7))).toEqual([train, none, held]);
  expect(() => frame.randomSplit([1, -1])).toThrow(/weights/);
});

test('a source is asked for only the columns and rows that are used', async () => {
  const { frame, scans } = watchedFrame(5000);
  const derived = frame.withColumn('c', col('b').plus(1));
  await idsOf(derived.filter(col('a').lt(3)));
  expect(await derived.select('c', 'id').limit(2).collect()).toEqual([
    { c: 1, id: 0 },
    { c: 2, id: 1 },
  ]);
  expect(scans).toMatchObject([
    { columns: ['id', 'a'], limit: undefined },
    { columns: ['id', 'b'], limit: 2 },
  ]);
});

test('a cached or pinned DataFrame is read once, until it is let go', async () => {
  const { frame, scans } = watchedFrame(100);
  const derived = frame.filter(col('a').lt(3));
  expect(await frame.cache()).toBe(frame);
  expect([await idsOf(derived), await frame.count(), scans.length]).toEqual([[0, 1, 2], 100, 1]);
  frame.unpersist();
  {
    using _ = await derived.pin();
    expect([await idsOf(derived), await derived.count(), scans.length]).toEqual([[0, 1, 2], 3, 2]);
  }
  expect([await derived.count(), scans.length]).toEqual([3, 3]);
});

test('a stream that is left early frees its memory', async () => {
  for await (const batch of watchedFrame(400_000).frame.batches()) {
    expect(batch.numRows).toBe(32_768);
    break;
  }
});

test('a row-wise plan runs with no session', () => {
  const run = compileRowPlan(DataFrame.ofSchema(fields).select(col('id').plus(1).alias('next')));
  expect(run.inputs).toEqual(['id']);
  expect(rowsOf(run(batchFromRows(fields, [rowAt(4)])))).toEqual([{ next: 5 }]);
});

test('mistakes are named when the plan is built', async () => {
  const frame = session.fromRows(rowsUpTo(2));
  expect(() => frame.select('txet', 'id')).toThrow(/no column "txet"/);
  expect(() => frame.select('id', 'id')).toThrow(/Two columns/);
  expect(() => frame.filter(col('id'))).toThrow(/boolean/);
  expect(() => frame.repartition(0)).toThrow(/at least 1/);
  expect(() => session.fromRows([])).toThrow(/schema/);
  await expect(Session.create({ worker: 2 })).rejects.toThrow(/Did you mean "workers"/);
  await expect(Session.create({ timeZone: 'Mars' })).rejects.toThrow(/timeZone/);
});
