import { setImmediate as nextTurn } from 'node:timers/promises';
import { quote, valueReader, type Broadcast, type Dataset } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import { widthOf, type FactorTable } from '../factors.js';
import type { RatingSide } from '../ratings/lay-out.js';
import { evenSpans, type SharedMemory, type Span } from '../ratings/shared-memory.js';
import { balanceRows } from './balance.js';
import type { Objective } from './row-solver.js';
import { gramSum, initializeBlock, lossOfSpan, solveSpan, type HalfStep } from './tasks.js';

const GRAM_ROWS = 4096;
const VALUES_PER_TURN = 1 << 18;

/** Copies on the driver, a piece at a time, so that its event loop keeps turning. */
async function copyGently(target: Float32Array, source: Float32Array): Promise<Float32Array> {
  for (let at = 0; at < target.length; at += VALUES_PER_TURN) {
    if (at > 0) await nextTurn();
    target.set(source.subarray(at, at + VALUES_PER_TURN), at);
  }
  return target;
}

/** The users or the items during training: their ratings and their factors, in shared memory. */
export class Side {
  readonly #memory: SharedMemory;
  readonly #noun: string;
  readonly #ratings: RatingSide;
  readonly #objective: Objective;
  readonly #steps: number;
  readonly #spans: Dataset<Span>;
  #factors: Broadcast<Float32Array>;
  /** Conjugate gradient reads one array and writes the other, so that a task can be run again. */
  #spare: Broadcast<Float32Array> | undefined;
  #hasFactors = false;
  #gram: Promise<Float64Array> | undefined;

  /** `steps` is the number of conjugate-gradient steps, or 0 for exact solves. */
  constructor(memory: SharedMemory, noun: string, ratings: RatingSide, objective: Objective, steps: number) {
    this.#memory = memory;
    this.#noun = noun;
    this.#ratings = ratings;
    this.#objective = objective;
    this.#steps = steps;
    this.#spans = memory.parallelize(balanceRows(ratings.rows.offsets.value, objective.rank, steps === 0));
    const length = ratings.index.ids.length * widthOf(objective.rank);
    this.#factors = memory.allocate(Float32Array, length);
    this.#spare = steps > 0 ? memory.allocate(Float32Array, length) : undefined;
  }

  /** Draws Spark's starting factors. */
  async initialize(seed: bigint, numBlocks: number): Promise<void> {
    const blocks = Array.from({ length: numBlocks }, (_, block) => ({
      seed,
      rank: this.#objective.rank,
      block,
      numBlocks,
    }));
    await this.#memory.run(blocks, initializeBlock, { ids: this.#ratings.index.ids, factors: this.#factors });
    this.#hasFactors = true;
  }

  /** Starts from factors that `toTable` gave. */
  async restore(factors: Float32Array): Promise<void> {
    await copyGently(this.#factors.value, factors);
    this.#hasFactors = true;
  }

  /** Y'Y of the factors, if the feedback is implicit. */
  gram(): Promise<Float64Array> | undefined {
    if (!this.#objective.implicitPrefs) return undefined;
    const { length } = this.#ratings.index.ids;
    const spans = this.#memory.parallelize(evenSpans(length, length / GRAM_ROWS));
    return (this.#gram ??= spans.treeAggregate(gramSum, { objective: this.#objective, factors: this.#factors }));
  }

  /** Replaces the factors with the best ones for the other side's. */
  async solve(other: Side): Promise<void> {
    if (this.#spare) [this.#factors, this.#spare] = [this.#spare, this.#factors];
    const previous = this.#hasFactors ? this.#spare : undefined;
    [this.#hasFactors, this.#gram] = [true, undefined];
    const args = { ...(await this.#against(other)), previous, steps: this.#steps };
    const failed = (await this.#spans.mapPartitions(solveSpan, args).collect()).find((row) => row >= 0);
    if (failed === undefined) return;
    throw new DataError(
      `The factor of ${this.#noun} ${quote(valueReader(this.#ratings.index.ids)(failed))} is beyond the range of a float. ` +
        'Scale the ratings or alpha down, or raise regParam.',
    );
  }

  /** The penalty on the factors, plus, if `withError`, the error on the ratings. */
  async loss(other: Side, withError: boolean): Promise<number> {
    const parts = await this.#spans.mapPartitions(lossOfSpan, { ...(await this.#against(other)), withError }).collect();
    return parts.reduce((sum, part) => sum + part);
  }

  /** A copy of the factors, outside shared memory. */
  async toTable(): Promise<FactorTable> {
    const { value } = this.#factors;
    const factors = await copyGently(new Float32Array(value.length), value);
    return { index: this.#ratings.index, rank: this.#objective.rank, factors };
  }

  async #against(other: Side): Promise<HalfStep> {
    const { rows } = this.#ratings;
    return {
      objective: this.#objective,
      rows,
      factors: this.#factors,
      fixed: other.#factors,
      gram: await other.gram(),
    };
  }
}
