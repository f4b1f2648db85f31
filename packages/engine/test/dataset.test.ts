import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { AbortError, Session, SessionError, TaskError } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import * as tasks from './dataset.tasks.js';

const upTo = (length) => Array.from({ length }, (_, i) => i);
const logged = [];
const record = (...line) => logged.push(line);
const session = await Session.create({ workers: 2, logger: { debug() {}, info: record, warn: record, error: record } });
afterAll(() => session.close());
// Each executor may keep a megabyte of scratch.
afterEach(() => expect.poll(() => session.memory.used).toBeLessThanOrEqual(2 * 2 ** 20));

describe('mapPartitions', () => {
  test('gives each task its item, the arguments and its place', async () => {
    const results = await session.parallelize(['a', 'b']).mapPartitions(tasks.describe, { n: 1n }).collect();
    expect(results).toEqual([
      ['a', { n: 1n }, 0, 2],
      ['b', { n: 1n }, 1, 2],
    ]);
  });

  test.each([0, 3, 50_000])('carries arrays of %i items both ways, as copies', async (length) => {
    const items = upTo(5).map((i) => ({
      ints: new Int16Array(length).fill(i),
      map: new Map([[i, new Float64Array(length).fill(0.5)]]),
    }));
    const results = await session.parallelize(items).mapPartitions(tasks.identity).collect();
    expect(Buffer.from(results[4].ints.buffer).equals(Buffer.from(items[4].ints.buffer))).toBe(true);
    expect(results.map(({ map }, i) => map.get(i).reduce((a, b) => a + b, 0))).toEqual(Array(5).fill(length / 2));
    expect(results[0].ints.buffer).toBeInstanceOf(ArrayBuffer);
  });

  test('fuses neighbouring steps into one stage, and reports it', async () => {
    const events = { stageStart: [], taskEnd: [], stageEnd: [] };
    const listeners = Object.entries(events).map(([name, list]) => [name, (event) => list.push(event)]);
    for (const [name, listener] of listeners) session.on(name, listener);
    const left = session.parallelize([1, 2, 3]).mapPartitions(tasks.ramp, 2);
    const results = await left
      .zip(session.parallelize([7, 8, 9]))
      .mapPartitions(tasks.identity)
      .collect();
    for (const [name, listener] of listeners) session.off(name, listener);
    expect(results[2]).toEqual([Float64Array.of(3, 4), 9]);
    expect(events.stageStart).toMatchObject([{ name: 'identity', numTasks: 3 }]);
    expect(events.taskEnd.map((event) => event.partition).toSorted()).toEqual([0, 1, 2]);
    expect(events.stageEnd[0].end).toBeGreaterThanOrEqual(events.stageStart[0].start);
  });

  test('reports every task before its stage ends, though executors answer together', async () => {
    let reported = 0;
    const count = () => reported++;
    session.on('taskEnd', count);
    for (let round = 1; round <= 100; round++) {
      // While the driver sleeps, both executors' answers pile up.
      setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2));
      await session.parallelize([1, 2]).mapPartitions(tasks.identity).collect();
      if (reported !== 2 * round) break;
    }
    session.off('taskEnd', count);
    expect(reported).toBe(200);
  });

  test('passes a task’s log line to the logger as text', async () => {
    await session.parallelize(['100%d']).mapPartitions(tasks.say).collect();
    await expect.poll(() => logged.at(-1)?.slice(1)).toEqual(['%s', '100%d']);
  });

  test('refuses what cannot cross threads', async () => {
    const items = session.parallelize([1]);
    expect(() => items.mapPartitions((x) => x)).toThrow(/defineTask/);
    await expect(items.mapPartitions(tasks.identity, () => 1).collect()).rejects.toThrow(ParamError);
    await expect(items.zip(session.parallelize([1, 2])).collect()).rejects.toThrow(/1 and 2/);
  });
});

describe('cache', () => {
  test('keeps arrays where kernels read them in place, and shares what passes through', async () => {
    using ramps = await session.parallelize([0, 10]).mapPartitions(tasks.ramp, 500_000).cache();
    const { used } = session.memory;
    using same = await ramps.mapPartitions(tasks.identity).cache();
    expect(session.memory.used - used).toBeLessThan(10_000);
    ramps.unpersist();
    const [, { doubled, inPlace }] = await same.mapPartitions(tasks.doubleInKernel).collect();
    expect([doubled[0], doubled.at(-1), inPlace]).toEqual([20, 1_000_018, true]);
    await expect(ramps.collect()).rejects.toThrow(SessionError);
  });

  test('does not keep a large block alive for a small part of it', async () => {
    const ramps = await session.parallelize([5]).mapPartitions(tasks.ramp, 1_000_000).cache();
    using firsts = await ramps.mapPartitions(tasks.firstOf).cache();
    ramps.unpersist();
    await expect.poll(() => session.memory.used).toBeLessThan(3 * 2 ** 20);
    expect(await firsts.collect()).toEqual([Float64Array.of(5)]);
  });
});

describe('broadcast', () => {
  test('is read by every task until it is released', async () => {
    const table = session.broadcast({ values: Int32Array.of(5, 6, 7) });
    const lookUps = session.parallelize([2, 0]).mapPartitions(tasks.lookUp, table);
    expect(await lookUps.collect()).toEqual([7, 5]);
    table.unpersist();
    await expect(lookUps.collect()).rejects.toThrow(/released/);
    expect(() => table.value).toThrow(SessionError);
  });

  test('an allocated array starts as zeros and takes each task’s writes', async () => {
    using cells = session.allocate(Int32Array, 4);
    await session.parallelize([0, 2]).mapPartitions(tasks.mark, cells).collect();
    expect([...cells.value]).toEqual([1, 0, 3, 0]);
  });
});

describe('treeAggregate', () => {
  test.each([
    [1, '((((a b) c) d) e)'],
    [2, '(((a b) c) (d e))'],
    [3, '(((a b) (c d)) e)'],
  ])('merges in a fixed order at depth %i, on the driver or on executors', async (depth, expected) => {
    for (const padding of [0, 2 ** 20]) {
      const { name } = await session.parallelize([...'abcde']).treeAggregate(tasks.brackets, padding, { depth });
      expect(name).toBe(expected);
    }
  });

  test('gives a sum that outlives the partials', async () => {
    const total = await session.parallelize([3]).mapPartitions(tasks.ramp, 100_000).treeAggregate(tasks.sum);
    await session.parallelize([9]).mapPartitions(tasks.ramp, 100_000).collect();
    expect([total[0], total.at(-1)]).toEqual([3, 100_002]);
  });
});

describe('failures', () => {
  test('an error keeps its class, and is the lowest partition’s', async () => {
    const failing = (typed) =>
      session.parallelize(upTo(40)).mapPartitions(tasks.failFrom, { first: 7, typed }).collect();
    const error = await failing(true).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DataError);
    expect(error).toMatchObject({ code: 'INVALID_DATA', message: 'bad 7' });
    await expect(failing(false)).rejects.toThrow(new TaskError('Task failFrom on partition 7 failed: bad 7'));
  });

  test('the partitions before a failed one still run, though another executor failed long before', async () => {
    const failing = session.parallelize(upTo(2000)).mapPartitions(tasks.failFrom, { first: 999, typed: true });
    await expect(failing.collect()).rejects.toThrow('bad 999');
  });

  test('a task whose executor dies runs again', async () => {
    using counter = session.allocate(Int32Array, 1);
    const lost = once(session.scheduler.events, 'executorLost');
    const results = await session
      .parallelize(upTo(9))
      .mapPartitions(tasks.crash, { on: 4, times: 3, counter })
      .collect();
    expect(results).toEqual(upTo(9));
    expect((await lost)[0].reason).toMatch(/code: 9/);
  });

  test('a task that always ends its executor fails its job alone, after four tries', async () => {
    using counter = session.allocate(Int32Array, 1);
    const doomed = session.parallelize(upTo(3)).mapPartitions(tasks.crash, { on: 1, times: 99, counter }).collect();
    const healthy = session.parallelize(upTo(50)).mapPartitions(tasks.identity).collect();
    await expect(doomed).rejects.toThrow(/crash on partition 1 lost its executor 4 times.*code: 9/);
    expect(counter.value[0]).toBe(4);
    expect(await healthy).toEqual(upTo(50));
  });

  test('a task runs again if its executor dies between its failure and the report', async () => {
    using counter = session.allocate(Int32Array, 1);
    expect(await session.parallelize(upTo(9)).mapPartitions(tasks.failUnheard, counter).collect()).toEqual(upTo(9));
  });

  test('an earlier partition’s error comes before the loss of a later one’s executors', async () => {
    using counter = session.allocate(Int32Array, 1);
    const failing = session
      .parallelize([0, 1])
      .mapPartitions(tasks.crash, { on: 1, times: 99, counter })
      .mapPartitions(tasks.failAt, { count: 4, counter });
    await expect(failing.collect()).rejects.toThrow('bad 0');
  });

  test('another session’s broadcast is refused', async () => {
    await using other = await Session.create({ workers: 1 });
    const foreign = other.broadcast({ values: Float64Array.of(1) });
    const reading = session.parallelize([0]).mapPartitions(tasks.lookUp, foreign).collect();
    await expect(reading).rejects.toThrow(/broadcast belongs to another session/);
  });

  test('a signal that is joined to another outlives a garbage collection, so that a timeout still fires', async () => {
    setFlagsFromString('--expose-gc');
    const timeout = new WeakRef(AbortSignal.timeout(3_600_000));
    const bound = session.parallelize([1]).withSignal(new AbortController().signal).withSignal(timeout.deref());
    await setTimeout(0);
    runInNewContext('gc')();
    expect(timeout.deref()).toBeDefined();
    expect(await bound.collect()).toEqual([1]);
  });

  test('a controller in place of its signal is refused before any task starts', async () => {
    const signal = new AbortController();
    const items = session.parallelize([1]).mapPartitions(tasks.identity);
    await expect(items.collect({ signal })).rejects.toThrow(ParamError);
    expect(() => session.fromRows([{ x: 1 }]).withSignal(signal)).toThrow(/must be an AbortSignal/);
  });

  test('many jobs share a signal without a warning', async () => {
    using warn = vi.spyOn(process, 'emitWarning');
    const { signal } = new AbortController();
    await Promise.all(upTo(20).map((i) => session.parallelize([i]).mapPartitions(tasks.identity).collect({ signal })));
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([1, 2 ** 20])('a merge that throws or is async fails alike wherever it runs (%i bytes)', async (length) => {
    const items = session.parallelize(upTo(4));
    await expect(items.treeAggregate(tasks.throwing, length)).rejects.toThrow(
      new TaskError('throwing.merge failed: no'),
    );
    await expect(items.treeAggregate(tasks.promising, length)).rejects.toThrow(/promising.merge returned a promise/);
  });

  test('a line logged with no level fails its task, and not the process', async () => {
    const saying = session.parallelize(['hello']).mapPartitions(tasks.sayWithNoLevel).collect();
    await expect(saying).rejects.toThrow(/takes a level first.*not "hello"/);
  });

  test('zip refuses what is not a dataset', () => {
    expect(() => session.parallelize([1]).zip(session.fromRows([{ x: 1 }]))).toThrow(/zip takes a dataset/);
  });

  test('parallelize keeps its items when their list is emptied', async () => {
    const queue = [1, 2];
    const items = session.parallelize(queue);
    queue.length = 0;
    expect(await items.collect()).toEqual([1, 2]);
  });

  test('an abort stops running tasks and leaves the session usable', async () => {
    using started = session.allocate(Int32Array, 1);
    const controller = new AbortController();
    const running = session
      .parallelize(upTo(4))
      .mapPartitions(tasks.spin, started)
      .collect({ signal: controller.signal });
    while (started.value[0] === 0) await setTimeout(5);
    controller.abort();
    await expect(running).rejects.toThrow(AbortError);
    expect(await session.parallelize([1]).mapPartitions(tasks.identity).collect()).toEqual([1]);
  });

  test('closing a session fails its jobs and refuses new ones', async () => {
    const other = await Session.create({ workers: 1 });
    const started = other.allocate(Int32Array, 1);
    const running = other
      .parallelize([1])
      .mapPartitions(tasks.spin, started)
      .collect()
      .catch((error) => error);
    while (started.value[0] === 0) await setTimeout(5);
    await other.close();
    expect(await running).toBeInstanceOf(SessionError);
    await expect(other.parallelize([1]).collect()).rejects.toThrow(/closed/);
  });

  test.each([
    [false, 2],
    [true, 1],
  ])('closing lets a short task end, but not an endless one (%s)', async (forEver, reached) => {
    const other = await Session.create({ workers: 1 });
    const steps = other.allocate(Int32Array, 1);
    const cells = steps.value;
    const running = other
      .parallelize([forEver])
      .mapPartitions(tasks.dawdle, steps)
      .collect()
      .catch(() => {});
    while (cells[0] === 0) await setTimeout(1);
    await Promise.all([other.close(), running]);
    expect(cells[0]).toBe(reached);
  });
});
