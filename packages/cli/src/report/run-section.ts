// How the job ran: the tasks of each executor, the skew between tasks, and memory.
import type { TaskEndEvent } from '@kindling/engine';
import { formatCount, formatSeconds } from '../terminal/format.js';
import type { Block, Point, Section, Span } from './content.js';
import type { RunRecorder } from './run-recorder.js';

const MAX_SPANS = 3000;
const MAX_POINTS = 1000;
const MAX_NAMES = 12;
const MIB = 2 ** 20;

interface Work {
  stages: number;
  tasks: number;
  busy: number;
  /** Summed over stages: the longest task's time, and the mean task's. */
  longest: number;
  typical: number;
}

/** Joins neighbouring tasks of one name, across ever wider gaps, until there are few enough to draw. */
function thinSpans(spans: readonly Span[], gap: number): readonly Span[] {
  if (spans.length <= MAX_SPANS) return spans;
  const joined: Span[] = [];
  const latest = new Map<string, number>();
  for (const span of spans) {
    const key = `${span.lane} ${span.name}`;
    const at = latest.get(key);
    if (at !== undefined && span.start - joined[at].end <= gap) joined[at] = { ...joined[at], end: span.end };
    else latest.set(key, joined.push(span) - 1);
  }
  return joined.length === latest.size ? joined : thinSpans(joined, 2 * gap);
}

function workByName({ stages, tasks }: RunRecorder): [string, Work][] {
  const byStage = new Map<number, TaskEndEvent[]>(stages.map(({ stage }) => [stage, []]));
  for (const task of tasks) byStage.get(task.stage)?.push(task);
  const byName = new Map<string, Work>();
  for (const { stage, name } of stages) {
    const times = (byStage.get(stage) ?? []).map(({ start, end }) => (end - start) / 1000);
    if (times.length === 0) continue;
    const work = byName.get(name) ?? { stages: 0, tasks: 0, busy: 0, longest: 0, typical: 0 };
    const busy = times.reduce((sum, time) => sum + time);
    work.stages++;
    work.tasks += times.length;
    work.busy += busy;
    work.longest += times.reduce((longest, time) => Math.max(longest, time));
    work.typical += busy / times.length;
    byName.set(name, work);
  }
  return [...byName].sort(([, left], [, right]) => right.busy - left.busy).slice(0, MAX_NAMES);
}

/** The highest point of each run of neighbours. */
function peaks(points: readonly Point[]): Point[] {
  const run = Math.ceil(points.length / MAX_POINTS);
  return Array.from({ length: Math.ceil(points.length / run) }, (_, i) =>
    points.slice(i * run, (i + 1) * run).reduce((high, point) => (point[1] > high[1] ? point : high)),
  );
}

/** The section on a recorded run. */
export function runSection(run: RunRecorder): Section {
  const { stages, tasks, session } = run;
  const title = 'How the job ran';
  if (tasks.length === 0 || stages.length === 0) return { title, blocks: [] };
  const secondsAt = (time: number): number => (time - run.start) / 1000;
  const names = new Map(stages.map(({ stage, name }) => [stage, name]));
  const spans = tasks.map(({ stage, executor, start, end }) => {
    return { name: names.get(stage) ?? 'unfinished', lane: executor, start: secondsAt(start), end: secondsAt(end) };
  });
  const seconds = secondsAt(stages[stages.length - 1].end);
  const memory = peaks(stages.map(({ end, memoryUsed }) => [secondsAt(end), memoryUsed / MIB]));
  const work = workByName(run);
  const blocks: Block[] = [
    {
      kind: 'figures',
      values: [
        ['time', formatSeconds(seconds)],
        ['executors', String(session.workers)],
        ['stages', formatCount(stages.length)],
        ['tasks', formatCount(tasks.length)],
        ['shared memory', `${formatCount(Math.ceil(Math.max(...memory.map(([, used]) => used))))} MiB`],
      ],
    },
    {
      kind: 'timeline',
      id: 'timeline',
      title: 'Tasks by executor',
      note: `A colour for each kind of stage: point at a bar for its name.${run.isFull ? ' Only the start of the run was recorded.' : ''}`,
      lanes: Array.from({ length: session.workers }, (_, i) => `executor ${i}`),
      spans: thinSpans(spans, Math.max(seconds, 1e-3) / 4000),
    },
    {
      kind: 'bars',
      id: 'skew',
      title: 'Skew',
      note: "A stage's longest task over its mean task. 1 is even.",
      names: work.map(([name]) => name),
      values: work.map(([, { longest, typical }]) => (typical > 0 ? longest / typical : 1)),
      label: 'skew',
    },
    {
      kind: 'curve',
      id: 'memory',
      title: 'Memory',
      note: 'Shared memory in use as each stage ended.',
      points: [[0, 0], ...memory],
      xLabel: 'seconds',
      yLabel: 'MiB',
    },
    {
      kind: 'table',
      title: 'Where the executors spent their time',
      rows: [
        ['Stage', 'Runs', 'Tasks', 'Time'],
        ...work.map(([name, sums]) => [
          name,
          formatCount(sums.stages),
          formatCount(sums.tasks),
          formatSeconds(sums.busy),
        ]),
      ],
    },
  ];
  return { title, blocks };
}
