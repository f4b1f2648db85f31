import { checkOptionNames, quote, throwIfAborted, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { CheckpointStore, type CheckpointOptions } from '../checkpoints/checkpoint-store.js';
import type { ParamSpecs } from '../params/param-spec.js';
import type { ParamOverrides } from '../params/params.js';
import { backendOf } from './backend.js';
import { addFields, checkDataFrame } from './columns.js';
import { FitContext, type FitProgress, type FitScope } from './fit-context.js';
import { Model } from './model.js';
import type { StageKind } from './registry.js';
import { Stage } from './stage.js';
import type { Transformer } from './transformer.js';

/** How to run one fit. */
export interface FitOptions<S extends ParamSpecs = ParamSpecs> {
  /** Stops the fit with an AbortError. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: FitProgress) => void;
  /** Values for this fit alone. The estimator itself is not changed. */
  readonly params?: ParamOverrides<S>;
  /** A folder where iterative learners keep their state, so that a fit that was stopped can go on. */
  readonly checkpoint?: string | CheckpointOptions;
}

/** A stage that learns a model of type `M` from a DataFrame. */
export abstract class Estimator<
  S extends ParamSpecs = ParamSpecs,
  M extends Transformer = Transformer,
> extends Stage<S> {
  /** @internal */
  static readonly kind: StageKind = 'estimator';

  /** Learns a model. Params and columns are checked, for a whole pipeline, before any data is read. */
  async fit(df: DataFrame, options: FitOptions<S> = {}): Promise<M> {
    checkDataFrame(this, 'fit', df);
    checkOptionNames('fit', options, ['signal', 'onProgress', 'params', 'checkpoint']);
    const { signal, onProgress, params, checkpoint } = options;
    if (onProgress !== undefined && typeof onProgress !== 'function') {
      throw new ParamError(`fit's onProgress must be a function, not ${quote(onProgress)}.`);
    }
    // Working on a copy keeps a later `set` from changing a fit that is under way.
    const estimator = this.overridden(params);
    estimator.transformSchema(df.schema);
    backendOf(df)?.check(estimator, df, options);
    const checkpoints = checkpoint === undefined ? undefined : new CheckpointStore(checkpoint);
    const job = { signal, onProgress, checkpoints };
    const model = await estimator.fitWithin(signal ? df.withSignal(signal) : df, { job, path: [] });
    await checkpoints?.clear();
    return model;
  }

  /** The schema that the model's `transform` would give, or an error if the input does not suit. */
  transformSchema(schema: Schema): Schema {
    return addFields(this, schema, this.outputFields(schema));
  }

  /** @internal Fits as a part of a larger job, whose `context.child(key)` gives the scope. */
  async fitWithin(df: DataFrame, scope: FitScope): Promise<M> {
    throwIfAborted(scope.job.signal);
    // Earlier stages now know their sizes and categories, which they did not at the first check.
    this.transformSchema(df.schema);
    const context = new FitContext(scope, this, df);
    const backend = this.definition.composite ? undefined : backendOf(df);
    context.progress({ iteration: 0 });
    const model = backend ? ((await backend.fit(this, df, context)) as M) : await this.train(df, context);
    throwIfAborted(scope.job.signal);
    return this.copyValues(model);
  }

  /** @internal Gives a model this estimator's uid and the params they share. `fit` does it; a summary may need it sooner. */
  protected copyValues<T extends Transformer>(model: T): T {
    const shared = (values: ReadonlyMap<string, unknown>): [string, unknown][] =>
      [...values].filter(([name]) => model.hasParam(name));
    const { uid, explicit, defaults } = this.paramState;
    model.assignState({
      uid,
      explicit: new Map([...shared(explicit), ...model.paramState.explicit]),
      defaults: new Map(shared(defaults)),
    });
    if (model instanceof Model) model.parent = this;
    return model;
  }

  /** @internal Checks the params and the input's schema, and gives the columns that the model will add. */
  protected abstract outputFields(schema: Schema): readonly Field[];

  /** @internal Learns the model. `df` has passed `outputFields`, and carries the signal. */
  protected abstract train(df: DataFrame, context: FitContext): Promise<M>;
}
