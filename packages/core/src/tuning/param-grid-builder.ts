import { quote } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { Param, ParamMap } from '../params/param-map.js';

/** Builds a param map for every combination of some params' values. */
export class ParamGridBuilder {
  readonly #axes = new Map<string, { readonly param: Param; readonly values: readonly unknown[] }>();

  /** Tries each of these values, in place of any given for the param before. */
  addGrid<T>(param: Param<T>, values: readonly NoInfer<T>[]): this {
    if (!(param instanceof Param)) {
      throw new ParamError(`addGrid takes a param from stage.getParam(name) first, not ${quote(param)}.`);
    }
    if (!Array.isArray(values) || values.length === 0) {
      throw new ParamError(`The grid of ${param.name} must be a list of at least one value, not ${quote(values)}.`);
    }
    this.#axes.set(param.toString(), { param, values: values.map((value) => param.check(value)) });
    return this;
  }

  /** Gives every candidate these values. */
  baseOn(values: ParamMap | Iterable<readonly [Param, unknown]>): this {
    for (const [param, value] of values) this.addGrid(param, [value]);
    return this;
  }

  /** The candidates. The param added last varies fastest, as in PySpark. */
  build(): ParamMap[] {
    let candidates = [new ParamMap()];
    for (const { param, values } of this.#axes.values()) {
      candidates = candidates.flatMap((candidate) => values.map((value) => candidate.copy().put(param, value)));
    }
    return candidates;
  }
}
