// Fits every candidate on one fold. Candidates form a tree: those that agree on a pipeline's leading stages share
// the fits of those stages, and the rows that they give.
import type { DataFrame } from '@kindling/engine';
import type { ParamMap } from '../params/param-map.js';
import { Estimator } from '../pipeline/estimator.js';
import type { FitContext } from '../pipeline/fit-context.js';
import { Pipeline, PipelineModel, type PipelineStage } from '../pipeline/pipeline.js';
import type { Transformer } from '../pipeline/transformer.js';

/** The rows to learn from, and those to measure on. */
export interface Split {
  readonly train: DataFrame;
  readonly validation: DataFrame;
}

/** What to try on each fold. */
export interface SearchRequest {
  readonly estimator: Estimator;
  readonly candidates: readonly ParamMap[];
  readonly parallelism: number;
  readonly context: FitContext;
  readonly fold: number;
  /** Given each fitted model, its validation rows as transformed, and the candidates that it stands for. */
  readonly score: (model: Transformer, scored: DataFrame, candidates: readonly number[]) => Promise<void>;
}

/** Caches DataFrames until the result is disposed of. Those that the user has cached stay cached. */
export async function cachedForNow(...frames: DataFrame[]): Promise<Disposable> {
  const own = frames.filter((frame) => !frame.isCached);
  const release = (): void => own.forEach((frame) => frame.unpersist());
  try {
    for (const frame of own) await frame.cache();
  } catch (error) {
    release();
    throw error;
  }
  return { [Symbol.dispose]: release };
}

function sameValue(left: unknown, right: unknown): boolean {
  if (!Array.isArray(left) || !Array.isArray(right)) return Object.is(left, right);
  return left.length === right.length && left.every((item, i) => sameValue(item, right[i]));
}

/** The search of one fold. */
export class Search {
  readonly #request: SearchRequest;
  readonly #stages: readonly PipelineStage[];
  readonly #isSplitUp: boolean;
  /** How many more branches may start beside those that are running. */
  #spareLanes: number;
  #failed = false;

  constructor(request: SearchRequest) {
    const { estimator, candidates, parallelism } = request;
    const changesStages = candidates.some((candidate) =>
      [...candidate].some(([{ parent }]) => parent === estimator.uid),
    );
    const stages = estimator instanceof Pipeline && !changesStages ? (estimator as Pipeline).stages : [];
    this.#request = request;
    this.#isSplitUp = stages.length > 0;
    this.#stages = this.#isSplitUp ? stages : [estimator];
    this.#spareLanes = parallelism - 1;
  }

  /** Fits and scores every candidate. */
  run(split: Split): Promise<void> {
    return this.#descend([], split, [...this.#request.candidates.keys()]);
  }

  async #descend(fitted: readonly Transformer[], split: Split, members: readonly number[]): Promise<void> {
    const { estimator, candidates, context, fold, score } = this.#request;
    const stage = this.#stages[fitted.length];
    if (!stage) {
      const model = this.#isSplitUp ? new PipelineModel(fitted) : fitted[0];
      if (this.#isSplitUp) model.assignState({ uid: estimator.uid });
      return score(model, split.validation, members);
    }
    const groups = this.#groupsAt(stage, members);
    using _rows = groups.length > 1 ? await cachedForNow(split.train, split.validation) : undefined;
    await this.#forEach(groups, async (group) => {
      const variant = stage.copy(candidates[group[0]]);
      const scope = context.child(`${fold}-${group[0]}-${fitted.length}`);
      const model = variant instanceof Estimator ? await variant.fitWithin(split.train, scope) : variant;
      const next = { train: model.transform(split.train), validation: model.transform(split.validation) };
      await this.#descend([...fitted, model], next, group);
    });
  }

  /** The candidates, grouped by the values that they give to one stage. */
  #groupsAt(stage: PipelineStage, members: readonly number[]): number[][] {
    const uids = new Set(stage.descendants().map((each) => each.uid));
    const groups: { readonly values: unknown[]; readonly members: number[] }[] = [];
    const isWhole = !this.#isSplitUp;
    for (const member of members) {
      const own = [...this.#request.candidates[member]].filter(([{ parent }]) => isWhole || uids.has(parent));
      const values = own.map(([param, value]) => [param.toString(), value]);
      const group = groups.find((each) => sameValue(each.values, values));
      if (group) group.members.push(member);
      else groups.push({ values, members: [member] });
    }
    return groups.map((group) => group.members);
  }

  /** Visits in order, on as many lanes as are spare. Every lane has ended before an error is thrown. */
  async #forEach(groups: readonly number[][], visit: (group: number[]) => Promise<void>): Promise<void> {
    const waiting = [...groups];
    const lane = async (): Promise<void> => {
      for (let group = waiting.shift(); group && !this.#failed; group = waiting.shift()) {
        await visit(group).catch((error: unknown) => {
          this.#failed = true;
          throw error;
        });
      }
    };
    const extra = Math.min(this.#spareLanes, groups.length - 1);
    this.#spareLanes -= extra;
    const lanes = [lane(), ...Array.from({ length: extra }, () => lane().finally(() => this.#spareLanes++))];
    for (const outcome of await Promise.allSettled(lanes)) if (outcome.status === 'rejected') throw outcome.reason;
  }
}
