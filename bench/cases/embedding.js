// What a service that embeds Kindling cares about: aborts, leaks, its event loop, the memory limit and latency.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { root } from '../../scripts/paths.js';
import { python, scaled } from '../harness/index.js';

const MB = 1e6;
const figure = (name, key, atMost, of = 'kindling') => ({
  name,
  of,
  value: (results) => results[of].quality[key],
  atMost,
});
const measured = (run) => ({ run, quality: (figures) => figures });
const readRows = (session, folder, signal) => session.read.parquet(join(folder, 'data.parquet'), { signal });

async function learners() {
  const { GBTClassifier, KMeans, LogisticRegression } = await import('kindling-ml');
  return [
    new LogisticRegression({ tol: 0, maxIter: 1000 }),
    new GBTClassifier({ maxIter: 1000 }),
    new KMeans({ k: 50, tol: 0, maxIter: 1000 }),
  ];
}

/** An abort has taken effect when the fit has rejected and every executor has answered another job. */
async function aborts({ folder, session: createSession }) {
  const session = await createSession();
  const cached = await (await readRows(session, folder)).cache();
  const probe = await session
    .fromRows([{ x: 1 }])
    .repartition(2 * session.workers)
    .cache();
  const resting = session.memory.used;
  return measured(async () => {
    const delays = [];
    for (const learner of await learners()) {
      for (const rows of [cached, await readRows(session, folder)]) {
        for (const wait of [30, 150, 400, 900]) {
          const stop = new AbortController();
          const fit = learner.fit(rows, { signal: stop.signal }).catch((error) => error);
          await sleep(wait);
          const started = performance.now();
          stop.abort();
          const outcome = await fit;
          if (outcome instanceof Error && outcome.code !== 'ABORTED') throw outcome;
          await probe.filter('x > 0').count();
          while (session.scheduler.isBusy) await sleep(1);
          delays.push(performance.now() - started);
        }
      }
    }
    return { slowestMillis: Math.max(...delays), keptMB: (session.memory.used - resting) / MB };
  });
}

function footprint() {
  const count = (path) => readdirSync(path).length;
  return { rssMB: process.memoryUsage.rss() / MB, threads: count('/proc/self/task'), files: count('/proc/self/fd') };
}

/** Repeats a step, and compares the last third of the run with the middle third. It needs Linux. */
async function growthOver(count, step) {
  const samples = [];
  for (let i = 0; i < count; i++) {
    await step(i);
    samples.push(footprint());
  }
  const valuesIn = (third, key) =>
    samples.slice((third * count) / 3, ((third + 1) * count) / 3).map((sample) => sample[key]);
  const most = (third, key) => Math.max(...valuesIn(third, key));
  // A leak raises the lowest count. The highest also sees files that an aborted job is still closing.
  const growth = (key) => Math.min(...valuesIn(2, key)) - Math.min(...valuesIn(1, key));
  return {
    rssMB: most(2, 'rssMB'),
    rssRatio: most(2, 'rssMB') / most(1, 'rssMB'),
    moreThreads: growth('threads'),
    moreFiles: growth('files'),
    mostFiles: most(2, 'files'),
    leastFiles: Math.min(...valuesIn(2, 'files')),
  };
}

async function mixedJob(session, folder, index) {
  const { ALS, KMeans, LogisticRegression, Pipeline, RandomForestClassifier, VectorAssembler } =
    await import('kindling-ml');
  const rows = await session.read.csv(join(folder, 'rows.csv'));
  const fit = (learner, options) =>
    new Pipeline({ stages: [new VectorAssembler({ inputCols: ['x', 'y'], outputCol: 'features' }), learner] }).fit(
      rows,
      options,
    );
  const jobs = [
    async () => (await fit(new LogisticRegression())).save(join(folder, 'model'), { overwrite: true }),
    async () => (await fit(new RandomForestClassifier({ numTrees: 5 }))).transform(rows).collect(),
    () => new ALS({ userCol: 'user', itemCol: 'item', ratingCol: 'x', maxIter: 3 }).fit(rows),
    () => rows.groupBy('user').count().join(rows, 'user').count(),
    () => fit(new KMeans({ k: 4 })),
    () => fit(new LogisticRegression({ labelCol: 'x' })).catch((error) => error),
    () => fit(new LogisticRegression(), { signal: AbortSignal.timeout(5) }).catch((error) => error),
  ];
  await jobs[index % jobs.length]();
}

function writeRows(folder, { rows }) {
  const line = (_, i) =>
    `${i % 97},${i % 41},${Math.sin(i).toFixed(4)},${Math.cos(3 * i).toFixed(4)},${Number(Math.sin(i) + Math.sin(7 * i) > 0)}\n`;
  writeFileSync(join(folder, 'rows.csv'), `user,item,x,y,label\n${Array.from({ length: rows }, line).join('')}`);
}

async function manyJobs({ folder, params, session: createSession }) {
  const session = await createSession();
  return measured(async () => ({
    ...(await growthOver(params.jobs, (i) => mixedJob(session, folder, i))),
    sharedMB: session.memory.used / MB,
  }));
}

async function manySessions({ folder, params, cores }) {
  const { Session } = await import('kindling-ml');
  return measured(() =>
    growthOver(params.sessions, async (i) => {
      const session = await Session.create({ workers: cores });
      await mixedJob(session, folder, i);
      await session.close();
    }),
  );
}

async function eventLoop({ folder, session: createSession }) {
  const { LogisticRegression } = await import('kindling-ml');
  const session = await createSession();
  return measured(async () => {
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    await new LogisticRegression({ regParam: 1e-3 }).fit(await readRows(session, folder));
    delay.disable();
    return { p99Millis: delay.percentile(99) / 1e6, maxMillis: delay.max / 1e6 };
  });
}

function limited(learnerName, options, isLimited) {
  return async ({ folder, params, session: createSession }) => {
    const learner = new (await import('kindling-ml'))[learnerName](options);
    const session = await createSession(isLimited ? { memoryLimit: params.limit } : {});
    const rows = await (await readRows(session, folder)).cache();
    const textOf = (model) => model.coefficients?.toArray().join() ?? model.toDebugString().replace(model.uid, '');
    return {
      notes: { spilledMB: session.memory.spilled / MB },
      run: () => learner.fit(rows),
      quality: (model) => ({ model: createHash('sha256').update(textOf(model)).digest('hex').slice(0, 12) }),
    };
  };
}

function spillCase(name, learnerName, options, data) {
  // Under 64 MiB a fit's own arrays do not fit, so small data does not spill.
  const limit = Math.max(2 ** 26, (808 * data.params.rows) / 4);
  return {
    name,
    title: `${learnerName} on data four times memoryLimit`,
    data,
    params: { limit },
    runs: 1,
    contenders: {
      kindling: limited(learnerName, options, true),
      'kindling-unlimited': limited(learnerName, options, false),
    },
    targets: [
      {
        name: 'peak memory over (1.25 x limit + 300 MB)',
        value: ({ kindling }) => kindling.peakBytes / (1.25 * limit + 300 * MB),
        atMost: 1,
      },
      {
        name: 'same model',
        value: (all) => Number(all.kindling.quality.model === all['kindling-unlimited'].quality.model),
        atLeast: 1,
      },
    ],
  };
}

function wholeProcess(argsIn) {
  return ({ folder }) => {
    const run = () => execFileSync(process.execPath, argsIn(folder), { stdio: 'ignore' });
    return { warm: run, run, spawns: true };
  };
}

export default ({ scale }) => {
  const shape = { rows: scaled(1e6, scale, 5000), size: 100, regParam: 1e-3 };
  const dense = { name: 'logistic-dense', params: shape, make: python('linear.py', 'make_classes') };
  const small = (rows) => ({ name: 'mixed-rows', params: { rows }, make: writeRows });
  const command = join(root, 'dist/kindling.js');
  const flat = (of) => [
    figure(`${of}: late peak memory over earlier`, 'rssRatio', 1.1, of),
    figure(`${of}: more threads`, 'moreThreads', 0, of),
    figure(`${of}: more open files`, 'moreFiles', 0, of),
  ];
  return [
    {
      name: 'abort',
      title: 'Aborting fits of 1M x 100, while they load and while they train',
      data: dense,
      runs: 1,
      contenders: { kindling: aborts },
      targets: [figure('slowest abort, in ms', 'slowestMillis', 200)],
    },
    {
      name: 'leaks',
      title: '500 mixed jobs in one session, and 100 sessions',
      data: small(20_000),
      params: { jobs: scaled(500, scale, 42), sessions: scaled(100, scale, 21) },
      runs: 1,
      contenders: { 'kindling-jobs': manyJobs, 'kindling-sessions': manySessions },
      targets: [...flat('kindling-jobs'), ...flat('kindling-sessions')],
    },
    {
      name: 'event-loop',
      title: "The host's event loop while 1M x 100 loads and trains",
      data: dense,
      runs: 1,
      contenders: { kindling: eventLoop },
      targets: [figure('delay at the 99th percentile, in ms', 'p99Millis', 20)],
    },
    spillCase('spill-logistic', 'LogisticRegression', { regParam: 1e-3, maxIter: 20 }, dense),
    spillCase('spill-trees', 'GBTClassifier', { maxIter: 5 }, dense),
    {
      name: 'start-up',
      title: 'Whole processes: bare node, kindling --help, and training on 1,000 rows',
      data: small(1000),
      runs: 15,
      contenders: {
        'kindling-bare-node': wholeProcess(() => ['-e', '']),
        'kindling-help': wholeProcess(() => [command, '--help']),
        kindling: wholeProcess((folder) => [
          command,
          'train',
          'logistic',
          join(folder, 'rows.csv'),
          '--label',
          'label',
          '--json',
        ]),
      },
      targets: [
        {
          name: '--help over bare node',
          value: (all) => all['kindling-help'].median / all['kindling-bare-node'].median,
          atMost: 2,
        },
        { name: 'seconds to train', value: ({ kindling }) => kindling.median, atMost: 1 },
      ],
    },
  ];
};
