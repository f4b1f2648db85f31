import { applyFunction, checkOptionNames, checkWholeNumber, col, ModelHome, quote, Session } from '@kindling/engine';
import type { DataFrame } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { checkParam, type ParamOptions, type ParamSpecs } from '../params/param-spec.js';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import { addColumn, checkDataFrame } from '../pipeline/columns.js';
import { Model } from '../pipeline/model.js';
import { defineStage } from '../pipeline/registry.js';
import { factorBatches, factorFields, readFactors } from './factor-files.js';
import { scoreOf, type FactorTable } from './factors.js';
import type { Id } from './ids/id-columns.js';
import { ALS_MODEL_PARAMS, idColumnName, OBJECTIVE_PARAMS } from './params.js';
import { predictRatings } from './predict-ratings.js';
import { recommendationSource, sourceOf } from './ranking/recommend-all.js';
import { idTypeOf, positionsOf, Recommender, type ItemRating } from './recommender.js';
import type { Objective } from './training/row-solver.js';

/** The options of the methods that recommend for many users or items. */
export interface RecommendOptions {
  /** Pairs to leave out, in `userCol` and `itemCol`: usually the training data. */
  readonly exclude?: DataFrame;
  /** Where to run. By default that is the session of the DataFrames given, or else that of `userFactors`. */
  readonly session?: Session;
}

/** The params with which to fold in. They default to those of the fit, which a model saved by Spark does not record. */
export type FoldInOptions = ParamOptions<typeof OBJECTIVE_PARAMS>;

/** What an ALS fit measured. */
export interface ALSTrainingSummary {
  /** The objective divided by the number of ratings, after each iteration. */
  readonly objectiveHistory: readonly number[];
}

interface Data {
  readonly recommender: Recommender;
  readonly objective?: Objective;
  readonly losses?: readonly number[];
  readonly home: ModelHome;
}

type Role = 'userCol' | 'itemCol';

function objectiveOf(rank: number, given: Readonly<Record<string, unknown>>): Objective {
  const values = Object.entries(OBJECTIVE_PARAMS as ParamSpecs).map(([name, spec]) => {
    return [name, checkParam('ALS', name, spec, given[name] ?? spec.default)];
  });
  return { rank, ...Object.fromEntries(values) } as Objective;
}

function listOf<T>(name: string, values: Iterable<T>): T[] {
  if (typeof values === 'object' && typeof values?.[Symbol.iterator] === 'function') return [...values];
  throw new ParamError(`${name} must be a list, not ${quote(values)}.`);
}

/** The factors that `ALS` learnt. A predicted rating is the inner product of a user's and an item's. */
export class ALSModel extends Model<typeof ALS_MODEL_PARAMS, Data> {
  static {
    defineStage(this, {
      sparkClass: 'recommendation.ALSModel',
      doc: 'Predicts ratings and recommends items from the factors that ALS learnt.',
      params: ALS_MODEL_PARAMS,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<ALSModel> {
    const { rank, kindling } = saved.metadata as { rank?: unknown; kindling?: { objective?: Record<string, unknown> } };
    if (typeof rank !== 'number' || !Number.isInteger(rank) || rank < 1)
      throw saved.damaged('its metadata has no rank');
    const users = await readFactors(saved, 'userFactors', rank);
    const items = await readFactors(saved, 'itemFactors', rank);
    const objective = kindling?.objective && objectiveOf(rank, kindling.objective);
    return new ALSModel({ recommender: new Recommender(users, items), objective, home: new ModelHome() });
  }

  /** The number of values in each factor. */
  get rank(): number {
    return this.data.recommender.users.rank;
  }

  /** Each user's `id` and `features`. It outlives any session, and joins with a DataFrame of any. */
  get userFactors(): DataFrame {
    return this.#frameOf(this.data.recommender.users);
  }

  /** Each item's `id` and `features`. */
  get itemFactors(): DataFrame {
    return this.#frameOf(this.data.recommender.items);
  }

  /** Whether there is a `summary`. */
  get hasSummary(): boolean {
    return Boolean(this.data.losses?.length);
  }

  /** The training loss, if the fit had `trackLoss`. It is not saved. */
  get summary(): ALSTrainingSummary {
    if (this.data.losses?.length) return { objectiveHistory: [...this.data.losses] };
    throw new ParamError('This ALSModel has no summary. Fit it with trackLoss: true.');
  }

  /** Each user with the `numItems` best items, as `recommendations`. */
  recommendForAllUsers(numItems: number, options: RecommendOptions = {}): DataFrame {
    return this.#recommendFor('userCol', numItems, options);
  }

  /** Each item with the `numUsers` best users. */
  recommendForAllItems(numUsers: number, options: RecommendOptions = {}): DataFrame {
    return this.#recommendFor('itemCol', numUsers, options);
  }

  /** As `recommendForAllUsers`, for the known users in `users`, each once. */
  recommendForUserSubset(users: DataFrame, numItems: number, options: RecommendOptions = {}): DataFrame {
    checkDataFrame(this, 'recommendForUserSubset', users);
    return this.#recommendFor('userCol', numItems, options, users);
  }

  /** As `recommendForAllItems`, for the known items in `items`, each once. */
  recommendForItemSubset(items: DataFrame, numUsers: number, options: RecommendOptions = {}): DataFrame {
    checkDataFrame(this, 'recommendForItemSubset', items);
    return this.#recommendFor('itemCol', numUsers, options, items);
  }

  /** One predicted rating, or NaN if the user or the item is unknown. It needs no session. */
  predict(user: Id, item: Id): number {
    const { users, items } = this.data.recommender;
    const [[u], [i]] = [positionsOf(users, [user], 'user'), positionsOf(items, [item], 'item')];
    return u < 0 || i < 0 ? Number.NaN : scoreOf(users, u, items, i);
  }

  /** The best items for a known user, or for a factor from `foldIn`, but for those in `exclude`. It needs no session. */
  recommend(
    user: Id | readonly number[],
    numItems: number,
    options: { readonly exclude?: Iterable<Id> } = {},
  ): ItemRating[] {
    checkWholeNumber('numItems', numItems, 1);
    checkOptionNames('recommend', options, ['exclude']);
    const { recommender } = this.data;
    const factor = Array.isArray(user) ? Float32Array.from(user) : recommender.factorOf('user', user as Id);
    if (factor.length !== this.rank || !factor.every(Number.isFinite)) {
      throw new ParamError(`A factor must be ${this.rank} finite numbers, not ${quote(user)}.`);
    }
    return recommender.best('product', factor, numItems, listOf('exclude', options.exclude ?? []));
  }

  /** The factor of a user with these ratings, found without retraining. Unknown items are ignored. It needs no session. */
  foldIn(ratings: Iterable<ItemRating>, options: FoldInOptions = {}): number[] {
    checkOptionNames('foldIn', options, Object.keys(OBJECTIVE_PARAMS));
    const { objective, recommender } = this.data;
    if (!objective && options.regParam === undefined) {
      throw new ParamError(
        'A model that Spark made does not record how it was fitted. Give foldIn the regParam of the fit, ' +
          'and its implicitPrefs, alpha and nonnegative if they were set.',
      );
    }
    const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
    return [...recommender.foldIn(listOf('ratings', ratings), objectiveOf(this.rank, { ...objective, ...given }))];
  }

  /** The other items whose factors have the largest cosine with this one's. It needs no session. */
  similarItems(item: Id, numItems: number): { item: Id; similarity: number }[] {
    checkWholeNumber('numItems', numItems, 1);
    const { recommender } = this.data;
    const best = recommender.best('cosine', recommender.factorOf('item', item), numItems, [item]);
    return best.map((entry) => ({ item: entry.item, similarity: entry.rating }));
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    const {
      recommender: { users, items },
      objective,
    } = this.data;
    out.addMetadata({ rank: this.rank });
    if (objective) out.addKindlingMetadata({ objective: { ...objective } });
    await out.batches(factorFields(users), factorBatches(users), 'userFactors');
    await out.batches(factorFields(items), factorBatches(items), 'itemFactors');
  }

  /** @internal */
  override sparkObstacles(): string[] {
    const types = new Set([this.data.recommender.users, this.data.recommender.items].map(idTypeOf));
    return [
      ...super.sparkObstacles(),
      ...(types.has('string') ? ['string ids'] : []),
      ...(types.has('long') ? ['ids beyond 32 bits'] : []),
    ];
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { users, items } = this.data.recommender;
    const { predictionCol, coldStartStrategy } = this.params;
    const names = [this.#checkedColumn(df, 'userCol'), this.#checkedColumn(df, 'itemCol')];
    const prediction = applyFunction(
      predictRatings,
      { users, items, names },
      names.map((name) => col(name)),
      { type: 'float' },
    );
    const scored = addColumn(this, df, predictionCol, prediction);
    return coldStartStrategy === 'drop' ? scored.filter(col(predictionCol).isNaN().not()) : scored;
  }

  #tableOf(role: Role): FactorTable {
    return this.data.recommender[role === 'userCol' ? 'users' : 'items'];
  }

  #checkedColumn(df: DataFrame, role: Role): string {
    return idColumnName(this, df.schema, role, idTypeOf(this.#tableOf(role)));
  }

  #frameOf(table: FactorTable): DataFrame {
    const source = sourceOf('ALS factors', factorFields(table), () => factorBatches(table));
    return this.data.home.fromSource({ ...source, numRows: table.index.ids.length });
  }

  #recommendFor(role: Role, count: number, options: RecommendOptions, subset?: DataFrame): DataFrame {
    const roles: Role[] = role === 'userCol' ? ['userCol', 'itemCol'] : ['itemCol', 'userCol'];
    checkWholeNumber(role === 'userCol' ? 'numItems' : 'numUsers', count, 1);
    checkOptionNames('recommend', options, ['exclude', 'session']);
    const { exclude } = options;
    if (subset) this.#checkedColumn(subset, role);
    if (exclude !== undefined) {
      checkDataFrame(this, "recommend's exclude", exclude);
      for (const each of roles) this.#checkedColumn(exclude, each);
    }
    const session = options.session ?? (subset ?? exclude)?.session;
    if (session !== undefined && !(session instanceof Session))
      throw new ParamError(`session must be a Session, not ${quote(session)}.`);
    const { home } = this.data;
    const [queries, candidates] = roles.map((each) => ({ name: this.params[each], table: this.#tableOf(each) }));
    const request = { session: () => session ?? home.session, queries, candidates, count, subset, exclude };
    return (session ?? home).fromSource(recommendationSource(request));
  }
}
