import { ParamError } from '@kindling/linalg';
import type { ParamMap } from '../params/param-map.js';
import type { ParamOptions, ParamSpecs } from '../params/param-spec.js';
import type { Estimator } from './estimator.js';
import type { StageKind } from './registry.js';
import { Transformer } from './transformer.js';

/**
 * A transformer that an estimator made. `D` is what was learnt: copies share it, so it never changes.
 * A model saves it in `write`, and reads it back in `static restore`.
 */
export abstract class Model<S extends ParamSpecs = ParamSpecs, D = unknown> extends Transformer<S> {
  /** @internal */
  static override readonly kind: StageKind = 'model';
  /** The estimator as it was when it made this model. A loaded model has none. */
  parent: Estimator | undefined;
  /** @internal */
  readonly data: D;

  /** @internal */
  constructor(data: D, options?: ParamOptions<S>) {
    super(options);
    if (data === undefined) {
      throw new ParamError(`${this.definition.name} is a fitted model. Fit its estimator, or load a saved one.`);
    }
    this.data = data;
  }

  /** @internal The data for a copy. A model that holds stages copies them here. */
  protected copyData(_extra: ParamMap): D {
    return this.data;
  }

  /** @internal */
  protected override blank(extra: ParamMap): this {
    const model = new (this.constructor as new (data: D) => this)(this.copyData(extra));
    model.parent = this.parent;
    return model;
  }
}
