// Row-wise plans run on the calling thread, with no session: how a model scores one row.
import { Scratch } from '@kindling/linalg';
import type { Batch } from '../columns/column-data.js';
import { SessionError } from '../errors.js';
import type { DataFrame } from '../frames/data-frame.js';
import { runOnBatch } from '../sql/sql-plan.js';
import { inputPlansOf, namesOf } from './plan.js';
import { compileStep, inputsOf, pickColumns, stepOf, type CompiledStep } from './row-steps.js';

/** Runs a plan on one batch. The result may point into scratch memory: read it before running any plan again. */
export interface LocalPlan {
  (batch: Batch): Batch;
  /** The input columns that it reads. */
  readonly inputs: readonly string[];
}

let scratch: Scratch | undefined;
const context = { firstRow: 0, workspace: (): Scratch => (scratch ??= new Scratch()) };

/** Compiles the steps between `DataFrame.ofSchema` and `frame`, so far as `columns` need them. */
export function compileRowPlan(frame: DataFrame, columns: readonly string[] = namesOf(frame.plan)): LocalPlan {
  const steps: CompiledStep[] = [];
  let inputs = columns;
  for (let { plan } = frame; plan.kind !== 'schema'; [plan] = inputPlansOf(plan)) {
    if (plan.kind === 'sql' && plan.views.length === 1) {
      const [query, used, wanted] = [plan, plan.views[0].used ?? [], inputs];
      steps.unshift((batch) => pickColumns(runOnBatch(query, pickColumns(batch, used)), wanted));
      inputs = used;
    } else if (plan.kind === 'project' || plan.kind === 'filter') {
      const step = stepOf(plan, inputs);
      steps.unshift(compileStep(step));
      inputs = inputsOf(plan, step);
    } else {
      throw new SessionError(`A ${plan.kind} step cannot run on one row alone. Use transform with a session.`);
    }
  }
  const run = (input: Batch): Batch => {
    scratch?.reset();
    let batch = input;
    for (const step of steps) batch = step(batch, context);
    return batch;
  };
  return Object.assign(run, { inputs });
}
