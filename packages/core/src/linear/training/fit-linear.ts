import { minimize, type OptimizerState } from '@kindling/linalg';
import type { FitContext } from '../../pipeline/fit-context.js';
import { LossPass } from './loss-pass.js';
import { NewtonSteps, type CurvaturePoint } from './newton.js';
import { objectiveOf, weightsAt, type LinearProblem, type LinearWeights } from './problem.js';
import type { TrainingSet } from './training-set.js';

/** The params that steer the optimiser. */
export interface SolverParams {
  readonly maxIter: number;
  readonly tol: number;
  readonly aggregationDepth: number;
  readonly solver?: string;
}

/** A model, and the objective at the start and after each iteration. */
export interface LinearFit {
  readonly weights: LinearWeights;
  readonly objectiveHistory: readonly number[];
}

/** What a checkpoint holds. Users store it, so later releases must still read this shape. */
interface SavedFit {
  readonly optimizer: OptimizerState;
  readonly curvature?: CurvaturePoint;
}

/** Each feature's L1 strength for each of its outputs, and none for the intercepts. */
function l1For(strengths: Float64Array, outputs: number, length: number): Float64Array {
  const l1 = new Float64Array(length);
  for (let k = 0; k < outputs; k++) l1.set(strengths, k * strengths.length);
  return l1;
}

/** Minimises a problem, with a pass over the data for each evaluation. It reports progress and keeps checkpoints. */
export async function fitLinear(
  data: TrainingSet,
  problem: LinearProblem,
  { maxIter, tol, aggregationDepth, solver }: SolverParams,
  context: FitContext,
): Promise<LinearFit> {
  const { outputs, penalty, startIntercepts = [] } = problem;
  const start = new Float64Array(data.active.length * outputs + startIntercepts.length);
  start.set(startIntercepts, data.active.length * outputs);
  const saved = await context.restore<SavedFit>();
  const newton = solver === 'newton' ? new NewtonSteps(data, problem) : undefined;
  using pass = new LossPass(data, problem, aggregationDepth);
  const { x, objectiveHistory } = await minimize(objectiveOf(data, problem, pass), start, {
    maxIter,
    tol,
    l1: penalty.l1 && l1For(penalty.l1, outputs, start.length),
    resume: saved?.optimizer,
    precondition: saved?.curvature && (await newton?.measure(saved.curvature)),
    curvatureAt: newton && ((state) => newton.refresh(state)),
    async onIteration(optimizer) {
      await context.offer((): SavedFit => ({ optimizer, curvature: newton?.point }));
      const loss = optimizer.objectiveHistory.at(-1);
      context.progress({ iteration: optimizer.iteration, maxIterations: maxIter, loss });
    },
  });
  return { weights: weightsAt(data, problem, x), objectiveHistory };
}
