import type { DataFrame } from '@kindling/engine';
import type { ParamMap } from '../params/param-map.js';
import type { Params } from '../params/params.js';
import type { Evaluator } from '../pipeline/evaluator.js';
import { Model } from '../pipeline/model.js';
import type { Transformer } from '../pipeline/transformer.js';
import type { VALIDATOR_PARAMS } from './params.js';
import type { ValidatorParts } from './saving.js';

/** What a search found. */
export interface Tuned {
  readonly bestModel: Transformer;
  /** Each candidate's mean over the folds. */
  readonly metrics: readonly number[];
  /** By fold, then candidate. Spark does not save them. */
  readonly foldMetrics: readonly (readonly number[])[] | undefined;
  /** What PySpark saves in their place. */
  readonly stdMetrics?: readonly number[];
  /** By fold, then candidate. */
  readonly subModels: readonly (readonly Transformer[])[] | undefined;
}

/** How one candidate did. */
export interface TuningResult {
  /** Its values, by param name. A name that two stages share has the stage's uid before it. */
  readonly params: Readonly<Record<string, unknown>>;
  /** The mean over the folds. */
  readonly metric: number;
  /** The metric on each fold. Empty for a model that Spark saved. */
  readonly foldMetrics: readonly number[];
  /** 1 for the best. */
  readonly rank: number;
}

/** The mean of some numbers. */
export function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Candidates from best to worst. Of equals, the first wins. */
function ranked(metrics: readonly number[], evaluator: Evaluator): number[] {
  const sign = evaluator.isLargerBetter() ? -1 : 1;
  return [...metrics.keys()].sort((left, right) => sign * (metrics[left] - metrics[right]));
}

/** The best candidate. */
export function bestOf(metrics: readonly number[], evaluator: Evaluator): number {
  return ranked(metrics, evaluator)[0];
}

/** The best candidate, fitted on all rows, and how every candidate did. */
export abstract class ValidatorModel<S extends typeof VALIDATOR_PARAMS> extends Model<S, Tuned> {
  /** The model that `transform` uses. */
  get bestModel(): Transformer {
    return this.data.bestModel;
  }

  /** Whether every fitted candidate was kept. */
  get hasSubModels(): boolean {
    return this.data.subModels !== undefined;
  }

  /** A row for each candidate, in the grid's order. */
  get results(): TuningResult[] {
    const { estimatorParamMaps: candidates, evaluator } = this.parts();
    const { metrics, foldMetrics = [] } = this.data;
    const params = candidates.flatMap((candidate) => [...candidate].map(([param]) => param));
    const owners = new Map(params.map(({ name, parent }) => [name, parent]));
    const shared = new Set(params.filter(({ name, parent }) => owners.get(name) !== parent).map(({ name }) => name));
    const order = ranked(metrics, evaluator);
    return candidates.map((candidate, index) => ({
      params: Object.fromEntries(
        [...candidate].map(([{ name, parent }, value]) => [shared.has(name) ? `${parent}.${name}` : name, value]),
      ),
      metric: metrics[index],
      foldMetrics: foldMetrics.map((fold) => fold[index]),
      rank: order.indexOf(index) + 1,
    }));
  }

  /** @internal */
  override get revision(): number {
    return this.bestModel.revision;
  }

  /** @internal */
  override children(): readonly Params[] {
    return [this.bestModel, ...super.children()];
  }

  /** @internal */
  protected parts(): ValidatorParts {
    return this.params as unknown as ValidatorParts;
  }

  /** @internal */
  protected override copyData(extra: ParamMap): Tuned {
    return { ...this.data, bestModel: this.bestModel.copy(extra) };
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    return this.bestModel.transform(df);
  }
}
