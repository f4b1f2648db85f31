// Row-wise plans run on the calling thread, with no session: how a model scores one row.
import { Scratch } from '@kindling/linalg';
import type { Batch } from '../columns/column-data.js';
import { SessionError } from '../errors.js';
import type { DataFrame } from '../frames/data-frame.js';
import { namesOf } from './plan.js';
import { compileStep, inputsOf, stepOf, type CompiledStep } from './row-steps.js';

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
  for (let { plan } = frame; plan.kind !== 'schema'; plan = plan.input) {
    if (plan.kind !== 'project' && plan.kind !== 'filter') {
      throw new SessionError(`A ${plan.kind} step cannot run on one row alone. Use transform with a session.`);
    }
    const step = stepOf(plan, inputs);
    steps.unshift(compileStep(step));
    inputs = inputsOf(plan, step);
  }
  const run = (input: Batch): Batch => {
    scratch?.reset();
    let batch = input;
    for (const step of steps) batch = step(batch, context);
    return batch;
  };
  return Object.assign(run, { inputs });
}
