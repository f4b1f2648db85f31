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

/** A signal that fires when either does. */
export function eitherSignal(first?: AbortSignal, second?: AbortSignal): AbortSignal | undefined {
  return first && second && first !== second ? AbortSignal.any([first, second]) : (first ?? second);
}
