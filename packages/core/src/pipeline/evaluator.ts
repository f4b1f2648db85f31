import { checkOptionNames, type DataFrame, type Schema } from '@kindling/engine';
import type { ParamSpecs } from '../params/param-spec.js';
import type { ParamOverrides } from '../params/params.js';
import { backendOf } from './backend.js';
import { checkDataFrame } from './columns.js';
import type { StageKind } from './registry.js';
import { Stage } from './stage.js';

/** How to run one evaluation. */
export interface EvaluateOptions<S extends ParamSpecs = ParamSpecs> {
  /** Stops the evaluation with an AbortError. */
  readonly signal?: AbortSignal;
  /** Values for this evaluation alone. */
  readonly params?: ParamOverrides<S>;
}

/** Measures how good the predictions in a DataFrame are. */
export abstract class Evaluator<S extends ParamSpecs = ParamSpecs> extends Stage<S> {
  /** @internal */
  static readonly kind: StageKind = 'evaluator';

  /** The metric's value. */
  async evaluate(df: DataFrame, options: EvaluateOptions<S> = {}): Promise<number> {
    checkDataFrame(this, 'evaluate', df);
    checkOptionNames('evaluate', options, ['signal', 'params']);
    const evaluator = this.overridden(options.params);
    evaluator.checkSchema(df.schema);
    const bound = options.signal ? df.withSignal(options.signal) : df;
    const backend = backendOf(df);
    backend?.check(evaluator, df);
    return backend ? backend.evaluate(evaluator, bound) : evaluator.measure(bound);
  }

  /** Whether a larger value of the metric means a better model. */
  isLargerBetter(): boolean {
    return true;
  }

  /** @internal Refuses a schema that lacks what the metric needs. */
  abstract checkSchema(schema: Schema): void;

  /** @internal Computes the metric. `df` has passed `checkSchema`, and carries the signal. */
  protected abstract measure(df: DataFrame): Promise<number>;
}
