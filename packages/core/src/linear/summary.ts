import { ModelError } from '../persistence/errors.js';

/** How an optimiser got on. */
export interface TrainingHistory {
  /** The objective at the start and after each iteration. */
  readonly objectiveHistory: number[];
  readonly totalIterations: number;
}

/** A summary of the training rows, with the history of the fit. */
export function withHistory<Summary extends object>(
  summary: Summary,
  history: readonly number[],
): Summary & TrainingHistory {
  return Object.assign(summary, { objectiveHistory: [...history], totalIterations: history.length - 1 });
}

/** A model's training summary, or an error that says why it has none. */
export function requireSummary<Summary>(summary: Summary | undefined): Summary {
  if (summary) return summary;
  throw new ModelError('A model that was loaded has no training summary. Call model.evaluate(df) to measure it.');
}

/** Computes a value when it is first asked for. A failure is not kept, so the next call tries again. */
export function lazily<T>(compute: () => Promise<T>): () => Promise<T> {
  let value: Promise<T> | undefined;
  return () =>
    (value ??= compute().catch((error: unknown) => {
      value = undefined;
      throw error;
    }));
}

/** A summary needs some output columns that a model may have been told to leave out, so those are given names. */
export function summaryNames<Role extends string>(
  { uid, params }: { uid: string; params: Readonly<Record<NoInfer<Role>, string>> },
  roles: readonly Role[],
): Record<Role, string> {
  return Object.fromEntries(roles.map((role) => [role, params[role] || `${role}_${uid}`])) as Record<Role, string>;
}
