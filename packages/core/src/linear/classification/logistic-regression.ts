import { quote, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { Predictor } from '../../prediction/predictor.js';
import { withHistory } from '../summary.js';
import { fitLinear, type LinearFit } from '../training/fit-linear.js';
import { centreColumns, penaltyOf, type LinearWeights } from '../training/problem.js';
import { loadTrainingSet, type TrainingSet } from '../training/training-set.js';
import { binomialThreshold, LOGISTIC_PARAMS, type LogisticParams } from './logistic-params.js';
import { LogisticRegressionModel } from './logistic-regression-model.js';

/** The intercepts that predict the classes' shares. */
function priorIntercepts(classWeights: Float64Array, isMultinomial: boolean): Float64Array {
  if (!isMultinomial) return Float64Array.of(Math.log(classWeights[1] / classWeights[0]));
  const intercepts = classWeights.map(Math.log1p);
  centreColumns(intercepts, 1);
  return intercepts;
}

/** The model that is certain of one class. */
function certainOf(label: number, numFeatures: number, outputs: number, isMultinomial: boolean): LinearWeights {
  const intercepts = new Float64Array(outputs);
  if (isMultinomial) intercepts[label] = Infinity;
  else intercepts[0] = label === 1 ? Infinity : -Infinity;
  return { numFeatures, coefficients: new Float64Array(outputs * numFeatures), intercepts };
}

/** Binomial and multinomial logistic regression, with an L2, L1 or elastic-net penalty. */
export class LogisticRegression extends Predictor<LogisticParams, LogisticRegressionModel> {
  static {
    defineStage(this, {
      sparkClass: 'classification.LogisticRegression',
      doc: 'Binomial and multinomial logistic regression, with an L2, L1 or elastic-net penalty.',
      params: LOGISTIC_PARAMS,
    });
  }

  /** @internal */
  protected override outputFields(schema: Schema): Field[] {
    const { solver, regParam, elasticNetParam } = this.params;
    binomialThreshold(this);
    if (solver === 'newton' && regParam > 0 && elasticNetParam > 0) {
      throw new ParamError(
        'The newton solver cannot fit an L1 penalty. Set elasticNetParam to 0, or solver to "l-bfgs".',
      );
    }
    return super.outputFields(schema);
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<LogisticRegressionModel> {
    using data = await loadTrainingSet(df, this.params, 'classes');
    const isMultinomial = this.#isMultinomial(data.classWeights.length);
    const { weights, objectiveHistory } = await this.#optimise(data, isMultinomial, context);
    const learnt = { ...weights, isMultinomial };
    const summary = this.copyValues(new LogisticRegressionModel(learnt)).evaluate(df);
    return new LogisticRegressionModel({ ...learnt, summary: withHistory(summary, objectiveHistory) });
  }

  #isMultinomial(found: number): boolean {
    const { family, labelCol, thresholds } = this.params;
    if (family === 'binomial' && found > 2) {
      throw new DataError(
        `Column ${quote(labelCol)} (labelCol) has ${found} classes, but family is binomial. ` +
          'Make the labels 0 and 1, or set family to multinomial.',
      );
    }
    const numClasses = Math.max(found, 2);
    if (thresholds && thresholds.length !== numClasses) {
      throw new ParamError(
        `Column ${quote(labelCol)} has ${numClasses} classes, but there are ${thresholds.length} thresholds. Give one a class.`,
      );
    }
    return family === 'multinomial' || numClasses > 2;
  }

  async #optimise(data: TrainingSet, isMultinomial: boolean, context: FitContext): Promise<LinearFit> {
    const { fitIntercept, regParam } = this.params;
    const { classWeights, numFeatures } = data;
    const outputs = isMultinomial ? Math.max(classWeights.length, 2) : 1;
    const firstClass = classWeights.findIndex((weight) => weight > 0);
    if (fitIntercept && firstClass === classWeights.findLastIndex((weight) => weight > 0)) {
      return { weights: certainOf(firstClass, numFeatures, outputs, isMultinomial), objectiveHistory: [0] };
    }
    const problem = {
      link: isMultinomial ? 'multinomial' : 'binomial',
      outputs,
      penalty: penaltyOf(this.params, data.std),
      startIntercepts: fitIntercept ? priorIntercepts(classWeights, isMultinomial) : undefined,
    } as const;
    const fit = await fitLinear(data, problem, this.params, context);
    if (isMultinomial && regParam === 0) centreColumns(fit.weights.coefficients, numFeatures);
    if (isMultinomial) centreColumns(fit.weights.intercepts, 1);
    return fit;
  }
}
