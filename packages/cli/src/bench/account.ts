// Where the time of one run went, from its stage and task events.
import type { StageEndEvent, TaskEndEvent } from '@kindling/engine';

/** One run's time, in seconds. */
export interface Account {
  readonly seconds: number;
  readonly stages: number;
  readonly tasks: number;
  /** When no stage ran: the optimiser, planning, and small merges. */
  readonly driverSeconds: number;
  /** In stages, beyond the work of the busiest executor. */
  readonly schedulingSeconds: number;
  /** The longest task of a stage over its mean task, weighted by time. */
  readonly skew: number;
}

function coveredMillis(stages: readonly StageEndEvent[]): number {
  let [covered, reached] = [0, -Infinity];
  for (const { start, end } of stages.toSorted((left, right) => left.start - right.start)) {
    covered += Math.max(0, end - Math.max(start, reached));
    reached = Math.max(reached, end);
  }
  return covered;
}

/** Accounts for a run of `millis` on `workers` executors. */
export function accountFor(
  millis: number,
  workers: number,
  stages: readonly StageEndEvent[],
  tasks: readonly TaskEndEvent[],
): Account {
  const work = new Map(stages.map(({ stage }) => [stage, { total: 0, longest: 0, busy: new Float64Array(workers) }]));
  for (const { stage, executor, start, end } of tasks) {
    const sums = work.get(stage);
    if (!sums) continue;
    sums.total += end - start;
    sums.longest = Math.max(sums.longest, end - start);
    sums.busy[executor % workers] += end - start;
  }
  const driver = Math.max(0, millis - coveredMillis(stages));
  let [scheduling, longest, mean] = [0, 0, 0];
  for (const { stage, numTasks, start, end } of stages) {
    const sums = work.get(stage);
    if (!sums) continue;
    scheduling += Math.max(0, end - start - Math.max(...sums.busy));
    longest += sums.longest;
    mean += sums.total / numTasks;
  }
  return {
    seconds: millis / 1000,
    stages: stages.length,
    tasks: tasks.length,
    driverSeconds: driver / 1000,
    schedulingSeconds: scheduling / 1000,
    skew: mean > 0 ? longest / mean : 1,
  };
}
