// Where a session that runs elsewhere takes over. Every fit, transform and evaluation passes through here.
import type { DataFrame } from '@kindling/engine';
import type { Estimator } from './estimator.js';
import type { Evaluator } from './evaluator.js';
import type { FitContext } from './fit-context.js';
import type { Stage } from './stage.js';
import type { Transformer } from './transformer.js';

/** Runs single stages somewhere other than on local executors. Composite stages call it once for each part. */
export interface StageBackend {
  /** Refuses, before any work, a stage that cannot run there. It is given whole pipelines. */
  check(stage: Stage, df: DataFrame, options?: { readonly checkpoint?: unknown }): void;
  fit(estimator: Estimator, df: DataFrame, context: FitContext): Promise<Transformer>;
  /** `local` is the plan that a local session would run, which has the right schema. */
  transform(transformer: Transformer, df: DataFrame, local: DataFrame): DataFrame;
  evaluate(evaluator: Evaluator, df: DataFrame): Promise<number>;
}

const backends = new WeakMap<object, StageBackend>();

/** Sends the stages that run on a session's DataFrames to `backend`. */
export function setStageBackend(session: object, backend: StageBackend): void {
  backends.set(session, backend);
}

/** The back end of a DataFrame's session, unless it is local. */
export function backendOf(df: DataFrame): StageBackend | undefined {
  return df.hasSession ? backends.get(df.session) : undefined;
}
