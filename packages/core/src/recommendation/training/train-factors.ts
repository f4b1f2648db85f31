// Alternating least squares. The executors lay the ratings out by user and by item in shared memory. Each
// iteration then solves every item's factor against the users', and every user's against the items'. Rows are
// independent, so nothing is shuffled or merged, but for the small Y'Y of implicit feedback. The driver only
// starts stages, reports progress and keeps checkpoints.
import type { DataFrame } from '@kindling/engine';
import type { FitContext } from '../../pipeline/fit-context.js';
import type { FactorTable } from '../factors.js';
import { layOutRatings } from '../ratings/lay-out.js';
import { SharedMemory } from '../ratings/shared-memory.js';
import { sideSeeds } from './initial-factors.js';
import type { Objective } from './row-solver.js';
import { Side } from './side.js';

/** How to minimise an objective. */
export interface TrainingPlan {
  /** The columns of user, item and perhaps rating. */
  readonly columns: readonly string[];
  readonly objective: Objective;
  readonly maxIter: number;
  /** Conjugate-gradient steps for each row, or 0 for exact solves. */
  readonly steps: number;
  readonly seed: number | bigint;
  readonly numUserBlocks: number;
  readonly numItemBlocks: number;
  readonly trackLoss: boolean;
}

/** What training gives. */
export interface TrainedFactors {
  readonly users: FactorTable;
  readonly items: FactorTable;
  /** The loss after each iteration, if it was tracked. */
  readonly losses: readonly number[];
}

/** A checkpoint. Factors are in order of id, padded to a multiple of four values. */
interface State {
  readonly iteration: number;
  readonly users: Float32Array;
  readonly items: Float32Array;
  readonly losses: readonly number[];
}

async function totalLoss(users: Side, items: Side): Promise<number> {
  const [xx, yy] = [await users.gram(), await items.gram()];
  // Implicit feedback scores every pair, and the sum of all their squares is that of X'X times Y'Y, entry by entry.
  const allPairs = xx && yy ? xx.reduce((sum, value, i) => sum + value * yy[i], 0) : 0;
  return allPairs + (await users.loss(items, true)) + (await items.loss(users, false));
}

/** Learns the factors of the ratings in `df`. */
export async function trainFactors(df: DataFrame, plan: TrainingPlan, context: FitContext): Promise<TrainedFactors> {
  const { objective, maxIter, steps } = plan;
  const saved = await context.restore<State>();
  using memory = new SharedMemory(df.session, context.signal);
  const ratings = await layOutRatings(memory, df, plan.columns);
  const users = new Side(memory, 'user', ratings.users, objective, steps);
  const items = new Side(memory, 'item', ratings.items, objective, steps);
  if (saved) {
    await users.restore(saved.users);
    await items.restore(saved.items);
  } else {
    const seeds = sideSeeds(plan.seed);
    await users.initialize(seeds.users, plan.numUserBlocks);
    // Items are solved first, so their starting factors show only if there is no iteration.
    if (maxIter === 0) await items.initialize(seeds.items, plan.numItemBlocks);
  }
  const losses = [...(saved?.losses ?? [])];
  for (let iteration = (saved?.iteration ?? 0) + 1; iteration <= maxIter; iteration++) {
    await items.solve(users);
    await users.solve(items);
    if (plan.trackLoss) losses.push((await totalLoss(users, items)) / ratings.users.rows.ratings.value.length);
    await context.offer(async (): Promise<State> => ({
      iteration,
      users: (await users.toTable()).factors,
      items: (await items.toTable()).factors,
      losses,
    }));
    context.progress({ iteration, maxIterations: maxIter, loss: losses.at(-1) });
  }
  return { users: await users.toTable(), items: await items.toTable(), losses };
}
