import { applyFunction, col, type Column, type DataFrame, type DataType, type Metadata } from '@kindling/engine';
import { ParamError, type DenseVector, type Vector } from '@kindling/linalg';
import type { ParamSpecs } from '../params/param-spec.js';
import type { CLASSIFIER_PARAMS, PROBABILISTIC_PARAMS } from '../params/shared-params.js';
import { addColumn } from '../pipeline/columns.js';
import { decide, probabilities, type Decision, type ProbabilityLink } from './class-scores.js';
import type { VectorInput } from './features.js';
import { PredictionModel } from './predictor.js';

/** A model that gives each class a raw score, and predicts from those. */
export abstract class ClassificationModel<S extends ParamSpecs & typeof CLASSIFIER_PARAMS, D> extends PredictionModel<
  S,
  D
> {
  /** How many classes there are. */
  abstract get numClasses(): number;

  /** Each class's raw score for one vector. */
  predictRaw(features: Vector | readonly number[]): DenseVector {
    return this.scoreOne('raw', features, (column, input) => this.rawColumn(column, input)) as DenseVector;
  }

  /** @internal The raw scores: `applyFunction(fn, { input, ... }, [features], this.scoreType)`. */
  protected abstract rawColumn(features: Column, input: VectorInput): Column;

  /** @internal For a binary model with a threshold of its own: class 1 is predicted when its raw score is above this. */
  protected rawThreshold(): number | undefined {
    return undefined;
  }

  /** @internal The type of a column with a number for each class. */
  protected get scoreType(): { type: DataType; metadata: Metadata } {
    return { type: 'vector', metadata: { size: this.numClasses } };
  }

  /** @internal The class, from a column of scores. */
  protected decisionColumn(scores: Column, rule: Omit<Decision, 'name'>): Column {
    const metadata = { attribute: { numCategories: this.numClasses } };
    return applyFunction(decide, { ...rule, name: this.params.featuresCol }, [scores], { type: 'double', metadata });
  }

  /** @internal The class, from the raw scores. */
  protected classFromRaw(raw: Column): Column {
    return this.decisionColumn(raw, { cutoff: this.rawThreshold() });
  }

  /** @internal The columns that follow from the raw scores, in order. Those with no name are left out. */
  protected columnsFromRaw(raw: Column): [string, Column][] {
    return [[this.params.predictionCol, this.classFromRaw(raw)]];
  }

  /** @internal */
  protected predictionColumn(features: Column, input: VectorInput): Column {
    return this.classFromRaw(this.rawColumn(features, input));
  }

  /** @internal */
  protected override plan(df: DataFrame): DataFrame {
    const { rawPredictionCol } = this.params;
    const raw = this.rawColumn(...this.featuresIn(df));
    const columns = this.columnsFromRaw(rawPredictionCol ? col(rawPredictionCol) : raw);
    return [[rawPredictionCol, raw] as const, ...columns].reduce(
      (current, [name, column]) => (name ? addColumn(this, current, name, column) : current),
      df,
    );
  }
}

/** A classification model whose raw scores give probabilities. */
export abstract class ProbabilisticClassificationModel<
  S extends ParamSpecs & typeof PROBABILISTIC_PARAMS,
  D,
> extends ClassificationModel<S, D> {
  /** Each class's probability for one vector. */
  predictProbability(features: Vector | readonly number[]): DenseVector {
    const build = (column: Column, input: VectorInput): Column => this.probabilityColumn(this.rawColumn(column, input));
    return this.scoreOne('probability', features, build) as DenseVector;
  }

  /** @internal How raw scores become probabilities. */
  protected abstract get link(): ProbabilityLink;

  /** @internal */
  protected probabilityColumn(raw: Column): Column {
    return applyFunction(probabilities, { link: this.link, name: this.params.featuresCol }, [raw], this.scoreType);
  }

  /** @internal A `rawThreshold` goes before `thresholds`. */
  protected override classFromRaw(raw: Column): Column {
    const { thresholds } = this.params;
    if (thresholds && thresholds.length !== this.numClasses) {
      throw new ParamError(
        `${this.definition.name} has ${this.numClasses} classes but ${thresholds.length} thresholds. Give one a class.`,
      );
    }
    if (!thresholds || this.rawThreshold() !== undefined) return super.classFromRaw(raw);
    return this.decisionColumn(this.probabilityColumn(raw), { thresholds });
  }

  /** @internal */
  protected override columnsFromRaw(raw: Column): [string, Column][] {
    return [[this.params.probabilityCol, this.probabilityColumn(raw)], ...super.columnsFromRaw(raw)];
  }
}
