import { setMaxListeners } from 'node:events';
import { ParamError } from '@kindling/linalg';
import { quote } from '../messages.js';
import type { PartitionSet } from '../scheduler/partition-set.js';
import type { Work } from '../scheduler/recipes.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import type { PartitionRange } from '../scheduler/stage.js';

/** One action: its signal, and whatever it holds until it ends. */
export class Job implements Disposable {
  readonly scheduler: Scheduler;
  readonly signal: AbortSignal | undefined;
  readonly #held: Disposable[] = [];

  constructor(scheduler: Scheduler, signal: AbortSignal | undefined) {
    scheduler.checkOpen();
    // Any number of jobs may share a signal, and Node 20 warns of a leak at the eleventh.
    if (signal instanceof AbortSignal) setMaxListeners(0, signal);
    this.scheduler = scheduler;
    this.signal = signal;
  }

  /** Disposes of `resource` when the job ends. */
  hold<Resource extends Disposable>(resource: Resource): Resource {
    this.#held.push(resource);
    return resource;
  }

  /** Runs a stage whose results the driver will read. The caller disposes of them. */
  run(work: Work, only?: PartitionRange): Promise<PartitionSet> {
    return this.scheduler.run(work, false, this.signal, only);
  }

  /** Runs a stage whose results are partitions, unless they already are. The caller disposes of them. */
  materialize(work: Work, only?: PartitionRange): Promise<PartitionSet> {
    return this.scheduler.run(work, true, this.signal, only);
  }

  [Symbol.dispose](): void {
    for (const resource of this.#held.splice(0)) resource[Symbol.dispose]();
  }
}

/** `AbortSignal.any` holds its sources weakly, and a timeout that is garbage-collected never fires. */
const sourcesOf = new WeakMap<AbortSignal, readonly AbortSignal[]>();

function checkSignal(signal: AbortSignal | undefined): void {
  if (!signal || typeof signal.addEventListener === 'function') return;
  throw new ParamError(`signal must be an AbortSignal, such as a controller's signal, not ${quote(signal)}.`);
}

/** A signal that fires when either does. */
export function eitherSignal(first?: AbortSignal, second?: AbortSignal): AbortSignal | undefined {
  checkSignal(first);
  checkSignal(second);
  if (!first || !second || first === second) return first ?? second;
  const either = AbortSignal.any([first, second]);
  sourcesOf.set(either, [first, second]);
  return either;
}
