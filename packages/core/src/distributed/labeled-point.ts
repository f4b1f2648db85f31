import { quote } from '@kindling/engine';
import { formatDouble, ParamError, Vector, Vectors } from '@kindling/linalg';

/** A row with `label` and `features`, ready for `session.fromRows`. */
export class LabeledPoint {
  readonly label: number;
  readonly features: Vector;

  constructor(label: number, features: Vector | readonly number[]) {
    if (typeof label !== 'number')
      throw new ParamError(`A LabeledPoint's label must be a number, not ${quote(label)}.`);
    this.label = label;
    this.features = features instanceof Vector ? features : Vectors.dense(features);
  }

  toString(): string {
    return `(${formatDouble(this.label)},${this.features.toString()})`;
  }
}
