// A projection to a machine that is not here. One worker fits the job while its tasks are timed. The real scheduler then
// replays those stages on 64 executors whose tasks only sleep, to measure the driver's work. The projection is that work,
// the driver's time between stages, and the tasks spread over 64 cores. It assumes that memory bandwidth grows with them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '../harness/index.js';
import { studyCases } from '../harness/studies.js';
import { pause } from '../tasks/pause.js';

const CORES = 64;

/** The time of one fit, the part of it between stages, and each stage's tasks' times. All are milliseconds. */
async function record(session, fit) {
  const stages = new Map();
  let inStages = 0;
  await fit();
  session.on('stageStart', ({ stage }) => stages.set(stage, []));
  session.on('taskEnd', ({ stage, start, end }) => stages.get(stage).push(end - start));
  session.on('stageEnd', ({ start, end }) => (inStages += end - start));
  const start = performance.now();
  await fit();
  const millis = performance.now() - start;
  return { millis, driver: Math.max(0, millis - inStages), stages: [...stages.values()] };
}

/** The processor time of this thread so far. Before Node 22.19, only Linux tells. */
function threadMillis() {
  const usage = process.threadCpuUsage?.();
  return usage
    ? (usage.user + usage.system) / 1e3
    : parseInt(readFileSync('/proc/thread-self/schedstat', 'utf8')) / 1e6;
}

/** The driver's processor time for a replay, as the median of five. */
async function replay(session, stages) {
  const inputs = new Map();
  for (const { length } of stages) {
    if (!inputs.has(length)) inputs.set(length, await session.parallelize(Array(length).fill(0)).cache());
  }
  const times = [];
  while (times.length < 5) {
    const start = threadMillis();
    for (const tasks of stages) await inputs.get(tasks.length).mapPartitions(pause, Float64Array.from(tasks)).collect();
    times.push(threadMillis() - start);
  }
  return median(times);
}

function projecting(learner, file) {
  return async ({ folder, session: createSession, quick }) => {
    const cores = quick ? 8 : CORES;
    const run = async () => {
      const alone = await createSession({ workers: 1, partitions: cores });
      const rows = await (await alone.read.parquet(join(folder, file))).cache();
      const { millis, driver, stages } = await record(alone, () => learner.fit(rows));
      await alone.close();
      const scheduling = await replay(await createSession({ workers: cores }), stages);
      const ideal = stages.reduce((sum, tasks) => sum + Math.max(...tasks, tasks.reduce((a, b) => a + b) / cores), 0);
      return {
        cores,
        oneCoreSeconds: millis / 1000,
        projectedSeconds: (driver + scheduling + ideal) / 1000,
        driverShareOnOneCore: driver / millis,
        schedulingMillisPerStage: scheduling / stages.length,
      };
    };
    return { run, quality: (figures) => figures };
  };
}

const speedUp = {
  name: 'speed-up over one core, projected and not measured',
  value: ({ kindling: { quality } }) => quality.oneCoreSeconds / quality.projectedSeconds,
};

export default (settings) =>
  studyCases('many-cores', `A projection to ${CORES} cores`, settings, (_, learner, file) => ({
    contenders: { kindling: projecting(learner, file) },
    targets: [speedUp],
  }));
