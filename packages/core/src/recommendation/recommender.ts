// Answers about one user or item, at once and on the calling thread.
import { columnFromValues, quote, valueReader } from '@kindling/engine';
import { DataError, ParamError, Scratch, withScratch } from '@kindling/linalg';
import { reshapeRows, widthOf, type FactorTable } from './factors.js';
import { asIds, type Id, type IdType } from './ids/id-columns.js';
import { locateIds } from './ids/id-index.js';
import { arrangeCandidates, findBest, putCandidates, unitFactors, type Candidates } from './ranking/top-k.js';
import { RowSolver, type Objective } from './training/row-solver.js';

/** An item and its rating, given or predicted. */
export interface ItemRating {
  readonly item: Id;
  readonly rating: number;
}

/** The type of a table's ids. */
export function idTypeOf(table: FactorTable): IdType {
  return table.index.ids.type as IdType;
}

/** The position of each id in a table, or -1. An id of the wrong kind is an error, since it could never match. */
export function positionsOf(table: FactorTable, ids: readonly Id[], noun: string): Int32Array {
  const type = idTypeOf(table);
  for (const id of ids) {
    const whole = typeof id === 'bigint' ? BigInt.asIntN(64, id) === id : Number.isSafeInteger(id);
    if (type === 'string' ? typeof id === 'string' : whole) continue;
    throw new ParamError(
      `The model's ${noun} ids are ${type === 'string' ? 'strings' : 'whole numbers'}, and ${quote(id)} is not one.`,
    );
  }
  return locateIds(table.index, asIds(columnFromValues(type === 'string' ? type : 'long', ids, noun), type, noun));
}

/** A model's factors, and what is derived from them on first use. */
export class Recommender {
  readonly users: FactorTable;
  readonly items: FactorTable;
  /** Keeps the arranged items where kernels can read them, so that a call copies nothing large. */
  #space: Scratch | undefined;
  readonly #candidates: { product?: Candidates; cosine?: Candidates } = {};
  #gram: Float64Array | undefined;

  constructor(users: FactorTable, items: FactorTable) {
    this.users = users;
    this.items = items;
  }

  /** Whether a user has a factor. */
  hasUser(id: Id): boolean {
    return positionsOf(this.users, [id], 'user')[0] >= 0;
  }

  /** The unpadded factor of a known user or item. */
  factorOf(noun: 'user' | 'item', id: Id): Float32Array {
    const table = noun === 'user' ? this.users : this.items;
    const position = positionsOf(table, [id], noun);
    if (position[0] >= 0) return reshapeRows(table.factors, widthOf(table.rank), table.rank, position);
    const cure = noun === 'user' ? 'For a new user, recommend from foldIn(ratings).' : 'Refit with ratings of it.';
    throw new DataError(`The model has no ${noun} ${quote(id)}. ${cure}`);
  }

  /** The items whose factors have the largest inner product, or cosine, with `factor`. */
  best(measure: 'product' | 'cosine', factor: Float32Array, count: number, exclude: readonly Id[]): ItemRating[] {
    const { rank, factors, index } = this.items;
    const space = (this.#space ??= new Scratch());
    const cosine = measure === 'cosine';
    const candidates = (this.#candidates[measure] ??= putCandidates(
      space,
      arrangeCandidates(cosine ? unitFactors(factors, rank) : factors, rank),
    ));
    const query = cosine ? unitFactors(reshapeRows(factor, rank, widthOf(rank)), rank).subarray(0, rank) : factor;
    const skipped = {
      offsets: Int32Array.of(0, exclude.length),
      indices: positionsOf(this.items, exclude, 'item').sort(),
    };
    const { indices, scores } = findBest(space, candidates, query, count, skipped);
    const idAt = valueReader(index.ids);
    return Array.from(
      indices.filter((position) => position >= 0),
      (position, i) => ({ item: idAt(position) as Id, rating: scores[i] }),
    );
  }

  /** The factor that training would give a user with these ratings, were the items' factors fixed. */
  foldIn(given: readonly ItemRating[], objective: Objective): Float32Array {
    const { rank, factors } = this.items;
    const width = widthOf(rank);
    const unusable = given.findIndex(
      (entry) => typeof entry?.rating !== 'number' || !Number.isFinite(Math.fround(entry.rating)),
    );
    if (unusable >= 0)
      throw new DataError(`Each rating must be { item, rating } with a finite rating, not ${quote(given[unusable])}.`);
    const positions = positionsOf(
      this.items,
      given.map(({ item }) => item),
      'item',
    );
    const ratings = Float32Array.from(
      given.filter((_, i) => positions[i] >= 0),
      ({ rating }) => rating,
    );
    if (ratings.length === 0) throw new DataError('foldIn needs a rating of at least one item that the model knows.');
    const gram = objective.implicitPrefs
      ? (this.#gram ??= withScratch((space) => new RowSolver(space, objective, factors).gram().slice()))
      : undefined;
    const rated = reshapeRows(
      factors,
      width,
      width,
      positions.filter((position) => position >= 0),
    );
    const rows = { offsets: Int32Array.of(0, ratings.length), indices: Int32Array.from(ratings.keys()), ratings };
    return withScratch((space) => {
      const factor = space.empty(Float32Array, width);
      if (new RowSolver(space, objective, rated, gram).solve(rows, factor) < 0) return factor.slice(0, rank);
      throw new DataError('The factor for these ratings is beyond the range of a float. Scale them down.');
    });
  }
}
