import type { PartitionSet } from '../scheduler/partition-set.js';
import { countsOf } from './partitioning.js';
import type { Plan } from './plan.js';

/** Some columns of a plan's rows, in shared memory. */
export interface Materialized {
  readonly columns: readonly string[];
  readonly batches: PartitionSet;
  readonly counts: readonly number[];
}

/** The plans of one session whose rows are in shared memory: cached by the user, or held by a running job. */
export class PlanCache {
  readonly #entries = new WeakMap<Plan, Set<Materialized>>();
  readonly #cached = new WeakMap<Plan, Disposable>();
  // Once nothing refers to a plan, nothing can use or unpersist its rows.
  readonly #forgotten = new FinalizationRegistry<Disposable>((entry) => entry[Symbol.dispose]());

  /** Rows of the plan that have these columns, if there are any. */
  find(plan: Plan, columns: readonly string[]): Materialized | undefined {
    for (const entry of this.#entries.get(plan) ?? []) {
      const held = new Set(entry.columns);
      if (columns.every((name) => held.has(name))) return entry;
    }
    return undefined;
  }

  /** Offers batches as the rows of a plan, until the result is disposed of, which releases them too. */
  add(plan: Plan, columns: readonly string[], batches: PartitionSet): Disposable {
    const entries = this.#entries.get(plan) ?? new Set();
    this.#entries.set(plan, entries);
    return offer(entries, { columns, batches, counts: countsOf(batches) });
  }

  /** Whether the user has cached the plan. */
  isCached(plan: Plan): boolean {
    return this.#cached.has(plan);
  }

  /** Keeps all the columns of a plan until `unpersist`. It takes over the caller's hold on `batches`. */
  persist(plan: Plan, columns: readonly string[], batches: PartitionSet): void {
    this.unpersist(plan);
    const entry = this.add(plan, columns, batches);
    this.#cached.set(plan, entry);
    this.#forgotten.register(plan, entry, entry);
  }

  /** Undoes `persist`. */
  unpersist(plan: Plan): void {
    const entry = this.#cached.get(plan);
    if (!entry) return;
    this.#cached.delete(plan);
    this.#forgotten.unregister(entry);
    entry[Symbol.dispose]();
  }
}

/** Kept apart from the class so that the closure holds no plan, which could then never be collected. */
function offer(entries: Set<Materialized>, entry: Materialized): Disposable {
  entries.add(entry);
  return { [Symbol.dispose]: () => entries.delete(entry) && entry.batches[Symbol.dispose]() };
}
