// Times one job at many settings. It varies one thing at a time, since the full product would take hours.
import { Session, throwIfAborted, type SessionOptions } from '@kindling/engine';
import { RunRecorder } from '../report/run-recorder.js';
import { accountFor, type Account } from './account.js';

/** Loads a job's data in a session, and gives what to time. With no `depth`, stages keep their own. */
export type Prepare = (session: Session, depth: number | undefined) => Promise<() => Promise<unknown>>;

/** What to vary. */
export interface SweepPlan {
  readonly partitions: readonly number[];
  readonly workers: readonly number[];
  readonly depths: readonly number[];
  /** Timed runs at each setting, after one to warm up. */
  readonly runs: number;
  readonly session?: SessionOptions;
  readonly signal?: AbortSignal;
}

/** One setting. What it leaves out is at its default. */
export interface Setting {
  readonly varied: 'workers' | 'partitions' | 'depth';
  readonly workers: number;
  readonly partitions?: number;
  readonly depth?: number;
}

/** The median run at one setting. */
export interface SweepPoint extends Setting, Account {
  /** Over the fewest workers, with the default partitions. */
  readonly speedUp: number;
  /** In `treeAggregate`'s merges, on the driver or on executors. */
  readonly mergeSeconds: number;
  /** Of shared memory, loading included. */
  readonly peakBytes: number;
}

/** The settings of a plan. Depth matters most where partitions are many, so it is varied there. */
export function settingsOf(plan: SweepPlan): Setting[] {
  const [workers, partitions] = [Math.max(...plan.workers), Math.max(...plan.partitions)];
  return [
    ...plan.workers
      .toSorted((left, right) => left - right)
      .map((count): Setting => ({ varied: 'workers', workers: count })),
    ...plan.partitions.map((count): Setting => ({ varied: 'partitions', workers, partitions: count })),
    ...plan.depths.map((depth): Setting => ({ varied: 'depth', workers, partitions, depth })),
  ];
}

async function measure(prepare: Prepare, plan: SweepPlan, setting: Setting): Promise<Omit<SweepPoint, 'speedUp'>> {
  throwIfAborted(plan.signal);
  const { workers, partitions, depth } = setting;
  await using session = await Session.create({ ...plan.session, workers, partitions });
  const close = (): void => void session.close();
  plan.signal?.addEventListener('abort', close);
  try {
    const run = await prepare(session, depth);
    await run();
    const runs: (Account & { mergeSeconds: number })[] = [];
    while (runs.length < plan.runs) {
      using recorder = new RunRecorder(session);
      const [start, merged] = [performance.now(), session.scheduler.mergeMillis];
      await run();
      const account = accountFor(performance.now() - start, workers, recorder.stages, recorder.tasks);
      runs.push({ ...account, mergeSeconds: (session.scheduler.mergeMillis - merged) / 1000 });
    }
    const median = runs.toSorted((left, right) => left.seconds - right.seconds)[(runs.length - 1) >> 1];
    return { ...setting, ...median, peakBytes: session.memory.peak };
  } finally {
    plan.signal?.removeEventListener('abort', close);
  }
}

/** Measures each setting in a session of its own. */
export async function sweep(
  prepare: Prepare,
  plan: SweepPlan,
  onStart?: (setting: Setting) => void,
): Promise<SweepPoint[]> {
  const points: SweepPoint[] = [];
  for (const setting of settingsOf(plan)) {
    onStart?.(setting);
    const point = await measure(prepare, plan, setting);
    points.push({ ...point, speedUp: (points[0] ?? point).seconds / point.seconds });
  }
  return points;
}
