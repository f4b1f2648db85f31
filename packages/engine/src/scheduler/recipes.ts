import { ParamError } from '@kindling/linalg';
import type { Recipe } from '../executor/protocol.js';
import type { Task } from '../tasks/task.js';
import type { PartitionSet } from './partition-set.js';

/** What a stage computes, on partitions that the driver holds. */
export type Work = Recipe<PartitionSet>;

/** The partitions as they are. */
export function inputWork(input: PartitionSet): Work {
  return { kind: 'input', input };
}

/** A task applied to each partition of earlier work, in the same stage. */
export function mapWork<Input, Args, Output>(from: Work, task: Task<Input, Args, Output>, args: Args): Work {
  return { kind: 'map', from, task, args };
}

/** The number of partitions that the work makes. */
export function numPartitionsOf(work: Work): number {
  if (work.kind === 'input') return work.input.entries.length;
  if (work.kind === 'map') return numPartitionsOf(work.from);
  const counts = work.from.map(numPartitionsOf);
  if (counts.every((count) => count === counts[0])) return counts[0];
  throw new ParamError(`zip needs equal numbers of partitions, but found ${counts.join(' and ')}.`);
}

/** The same work, with each input replaced. */
export function withInputs<Input>(work: Work, replace: (input: PartitionSet) => Input): Recipe<Input> {
  if (work.kind === 'input') return { kind: 'input', input: replace(work.input) };
  if (work.kind === 'map') return { ...work, from: withInputs(work.from, replace) };
  return { kind: 'zip', from: work.from.map((part) => withInputs(part, replace)) };
}
