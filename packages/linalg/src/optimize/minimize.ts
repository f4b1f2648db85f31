// L-BFGS, and OWL-QN when there is an L1 penalty, with the steps and the stopping rules of Spark's optimisers.
import { CurvatureHistory, type CurvaturePair, type Preconditioner } from './curvature-history.js';
import { backtrackingSearch, wolfeSearch, type Trial } from './line-search.js';
import { VectorSpace } from './vector-space.js';

/** A smooth function. It returns its value at `x` and writes its gradient there; it must keep neither array. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number | Promise<number>;

/** All that an optimiser knows between two iterations, as plain data. */
export interface OptimizerState {
  readonly iteration: number;
  readonly x: Float64Array;
  /** The value and gradient of the smooth part. */
  readonly value: number;
  readonly gradient: Float64Array;
  readonly pairs: readonly CurvaturePair[];
  /** The smooth part's value after each of the last 20 steps. */
  readonly recentValues: readonly number[];
  /** The whole objective at the start and after each search. */
  readonly objectiveHistory: readonly number[];
  /** Line searches that have failed since the last step. */
  readonly failures: number;
}

/** The settings of `minimize`. */
export interface MinimizeOptions {
  readonly maxIter: number;
  readonly tol: number;
  /** Adds `l1[i] * |x[i]|` to the objective, and selects OWL-QN, even if all are 0. */
  readonly l1?: Float64Array;
  /** A state to carry on from, in place of the start. */
  readonly resume?: OptimizerState;
  /** Called after each step. The state's arrays are reused once it has settled. */
  readonly onIteration?: (state: OptimizerState) => void | Promise<void>;
  /** The estimate of the inverse Hessian that was in use when `resume` was taken. */
  readonly precondition?: Preconditioner;
  /** Asked before each L-BFGS step for a new estimate of the inverse Hessian, which replaces all that was learnt. */
  readonly curvatureAt?: (state: OptimizerState) => Promise<Preconditioner | undefined>;
}

/** Where `minimize` stopped. */
export interface Minimum {
  readonly x: Float64Array;
  readonly objectiveHistory: number[];
}

interface Point {
  readonly x: Float64Array;
  readonly gradient: Float64Array;
  /** The gradient with the L1 penalty's part. */
  readonly steepest: Float64Array;
  value: number;
  /** The value with the L1 penalty. */
  total: number;
}

const WINDOW = 20;

class Descent {
  readonly #objective: Objective;
  readonly #options: MinimizeOptions;
  readonly #space: VectorSpace;
  readonly #l1: Float64Array | undefined;
  readonly #direction: Float64Array;
  readonly #history: CurvatureHistory;
  readonly #objectiveHistory: number[];
  #precondition: Preconditioner | undefined;
  #current: Point;
  #trial: Point;
  #recentValues: readonly number[];
  #iteration: number;
  #failures: number;

  constructor(objective: Objective, space: VectorSpace, options: MinimizeOptions) {
    const { resume, l1 } = options;
    this.#objective = objective;
    this.#options = options;
    this.#space = space;
    this.#precondition = options.precondition;
    this.#l1 = l1 && space.vector(l1);
    this.#direction = space.vector();
    this.#current = this.#newPoint();
    this.#trial = this.#newPoint();
    this.#history = new CurvatureHistory(space, resume?.pairs);
    this.#objectiveHistory = [...(resume?.objectiveHistory ?? [])];
    this.#recentValues = resume?.recentValues ?? [];
    this.#iteration = resume?.iteration ?? 0;
    this.#failures = resume?.failures ?? 0;
  }

  async run(start: Float64Array): Promise<Minimum> {
    const { resume, onIteration, curvatureAt } = this.#options;
    const first = this.#current;
    first.x.set(resume?.x ?? start);
    if (resume) first.gradient.set(resume.gradient);
    this.#settle(first, resume?.value ?? (await this.#objective(first.x, first.gradient)));
    if (!resume) this.#objectiveHistory.push(first.total);
    while (!this.#isFinished()) {
      const precondition = await curvatureAt?.(this.#state());
      if (precondition) {
        this.#precondition = precondition;
        this.#history.clear();
      }
      const found = await this.#search();
      if (found) this.#accept();
      else {
        this.#failures++;
        this.#history.clear();
      }
      this.#objectiveHistory.push(this.#current.total);
      if (found) await onIteration?.(this.#state());
    }
    return { x: this.#current.x.slice(), objectiveHistory: this.#objectiveHistory };
  }

  #newPoint(): Point {
    const [x, gradient] = [this.#space.vector(), this.#space.vector()];
    return { x, gradient, steepest: this.#l1 ? this.#space.vector() : gradient, value: NaN, total: NaN };
  }

  #settle(point: Point, value: number): void {
    const { kernels, bytes } = this.#space;
    const { steepest, x, gradient } = point;
    point.value = point.total = value;
    if (!this.#l1) return;
    point.total += kernels.penalize(bytes, steepest.byteOffset, x.byteOffset, gradient.byteOffset, this.#l1.byteOffset);
  }

  #isFinished(): boolean {
    const { maxIter, tol } = this.#options;
    const { total, steepest } = this.#current;
    if (this.#iteration >= maxIter || this.#failures === 2) return true;
    const progress = this.#iteration < WINDOW ? Infinity : Math.abs(total - Math.max(...this.#recentValues));
    if (progress <= tol * Math.abs(this.#objectiveHistory[0])) return true;
    return this.#space.norm(steepest) <= Math.max(tol * Math.abs(total), 1e-8);
  }

  async #probe(step: number): Promise<Trial> {
    const [space, trial, direction, { x }] = [this.#space, this.#trial, this.#direction, this.#current];
    if (!this.#l1) space.combine(trial.x, x, step, direction);
    else space.kernels.stepInOrthant(space.bytes, trial.x.byteOffset, x.byteOffset, step, direction.byteOffset);
    this.#settle(trial, await this.#objective(trial.x, trial.gradient));
    return { step, value: trial.total, slope: space.dot(trial.steepest, direction) };
  }

  /** Looks for a better point, and leaves it as the trial. */
  async #search(): Promise<boolean> {
    const [space, direction, { steepest, gradient, value, total }] = [this.#space, this.#direction, this.#current];
    if (!this.#history.descend(direction, steepest, this.#precondition)) return false;
    if (this.#l1) space.kernels.keepDescending(space.bytes, direction.byteOffset, steepest.byteOffset);
    const start = { step: 0, value: total, slope: space.dot(steepest, direction) };
    const probe = (step: number): Promise<Trial> => this.#probe(step);
    const isBlind = this.#iteration === 0 && !this.#precondition;
    if (this.#l1) {
      const first = isBlind ? { step: 0.5 / space.norm(gradient), shrink: 0.1 } : { step: 1, shrink: 0.5 };
      return (await backtrackingSearch(probe, start, { ...first, firstValue: value })) !== undefined;
    }
    const step = await wolfeSearch(probe, start, isBlind ? 1 / space.norm(direction) : 1);
    return step !== undefined && step * space.norm(gradient) >= 1e-10;
  }

  #accept(): void {
    this.#history.record(this.#current, this.#trial);
    [this.#current, this.#trial] = [this.#trial, this.#current];
    this.#recentValues = [...this.#recentValues, this.#current.value].slice(-WINDOW);
    this.#iteration++;
    this.#failures = 0;
  }

  #state(): OptimizerState {
    const { x, value, gradient } = this.#current;
    const progress = { iteration: this.#iteration, failures: this.#failures, objectiveHistory: this.#objectiveHistory };
    return { ...progress, x, value, gradient, pairs: this.#history.pairs, recentValues: this.#recentValues };
  }
}

/** Minimises a convex function from `start`. */
export async function minimize(objective: Objective, start: Float64Array, options: MinimizeOptions): Promise<Minimum> {
  const space = new VectorSpace(start.length);
  try {
    return await new Descent(objective, space, options).run(start);
  } finally {
    space.release();
  }
}
