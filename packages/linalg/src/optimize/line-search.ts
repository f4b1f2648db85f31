// The two line searches. Their constants and the order of their trials are those of Spark's optimisers, so that
// a fit cut short by maxIter stops at the same point.

/** The objective and its slope at one step along the search direction. */
export interface Trial {
  readonly step: number;
  readonly value: number;
  readonly slope: number;
}

/** Evaluates the objective at a step. A search that succeeds has evaluated its answer last. */
export type Probe = (step: number) => Promise<Trial>;

const DECREASE = 1e-4;
const CURVATURE = 0.9;
const WOLFE_TRIALS = 10;
const BACKTRACKING_TRIALS = 20;

function decreasesTooLittle(start: Trial, step: number, value: number): boolean {
  return value > start.value + DECREASE * step * start.slope;
}

function isFlatEnough(start: Trial, trial: Trial): boolean {
  return Math.abs(trial.slope) <= CURVATURE * Math.abs(start.slope);
}

/** The minimum of the cubic through two trials (Nocedal and Wright, 3.59), kept a tenth of the way from each. */
function interpolate(a: Trial, b: Trial): number {
  const [left, right] = a.step > b.step ? [b, a] : [a, b];
  const width = right.step - left.step;
  const d1 = left.slope + right.slope - (3 * (right.value - left.value)) / width;
  const d2 = Math.sqrt(d1 * d1 - left.slope * right.slope);
  const step = right.step - (width * (right.slope + d2 - d1)) / (right.slope - left.slope + 2 * d2);
  return Math.min(Math.max(step, left.step + 0.1 * width), left.step + 0.9 * width);
}

async function zoom(probe: Probe, start: Trial, best: Trial, other: Trial): Promise<number | undefined> {
  for (let i = 0; i < WOLFE_TRIALS; i++) {
    const step = interpolate(best, other);
    if (Number.isNaN(step)) break;
    const trial = await probe(step);
    if (decreasesTooLittle(start, step, trial.value) || trial.value >= best.value) other = trial;
    else if (isFlatEnough(start, trial)) return step;
    else {
      if (trial.slope * (other.step - best.step) >= 0) other = best;
      best = trial;
    }
  }
  return undefined;
}

/** A step that meets the strong Wolfe conditions (Nocedal and Wright, algorithms 3.5 and 3.6), if one is found. */
export async function wolfeSearch(probe: Probe, start: Trial, step: number): Promise<number | undefined> {
  if (start.slope > 0) return undefined;
  let previous = start;
  for (let i = 0; i < WOLFE_TRIALS; i++) {
    const trial = await probe(step);
    if (!Number.isFinite(trial.value)) {
      step /= 2;
      continue;
    }
    if (decreasesTooLittle(start, step, trial.value) || (i > 0 && trial.value >= previous.value)) {
      return zoom(probe, start, previous, trial);
    }
    if (isFlatEnough(start, trial)) return step;
    if (trial.slope >= 0) return zoom(probe, start, trial, previous);
    previous = trial;
    step *= 1.5;
  }
  return undefined;
}

/**
 * Shrinks or grows a step until it meets the strong Wolfe conditions, and settles for the last of 20 trials.
 * As in Spark, the first trial's decrease is judged by `firstValue` and not by its own value.
 */
export async function backtrackingSearch(
  probe: Probe,
  start: Trial,
  { step, shrink, firstValue }: Record<'step' | 'shrink' | 'firstValue', number>,
): Promise<number | undefined> {
  for (let i = 0; ; i++) {
    const { value, slope } = await probe(step);
    let factor: number;
    if (!Number.isFinite(value) || decreasesTooLittle(start, step, i === 0 ? firstValue : value)) factor = shrink;
    else if (slope < CURVATURE * start.slope) factor = 2.1;
    else if (slope > -CURVATURE * start.slope) factor = shrink;
    else return step;
    if (step * factor < 1e-10 || step * factor > 1e10) return undefined;
    if (i === BACKTRACKING_TRIALS - 1) return Number.isFinite(value) ? step : undefined;
    step *= factor;
  }
}
