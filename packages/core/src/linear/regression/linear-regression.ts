import { quote, type DataFrame } from '@kindling/engine';
import { DataError, ParamError, varianceOf } from '@kindling/linalg';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { Predictor } from '../../prediction/predictor.js';
import { withHistory } from '../summary.js';
import { fitLinear } from '../training/fit-linear.js';
import { penaltyOf } from '../training/problem.js';
import { loadTrainingSet, type TrainingSet } from '../training/training-set.js';
import { LinearRegressionModel, REGRESSION_PARAMS } from './linear-regression-model.js';
import { fitNormalEquations, MAX_NORMAL_FEATURES, type NormalFit } from './normal-equations.js';
import { varianceFactors } from './variance-factors.js';

/** Least squares, with an L2, L1 or elastic-net penalty. */
export class LinearRegression extends Predictor<typeof REGRESSION_PARAMS, LinearRegressionModel> {
  static {
    defineStage(this, {
      sparkClass: 'regression.LinearRegression',
      doc: 'Least squares, with an L2, L1 or elastic-net penalty.',
      params: REGRESSION_PARAMS,
    });
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<LinearRegressionModel> {
    if (this.params.loss === 'huber') {
      throw new ParamError('A local session cannot fit the huber loss. Use "squaredError", or fit on Spark.');
    }
    using data = await loadTrainingSet(df, this.params, 'numbers');
    const { weights, objectiveHistory, exact } = await this.#solve(data, context);
    const summary = this.copyValues(new LinearRegressionModel(weights)).summarise(
      df,
      exact && varianceFactors(data, exact),
    );
    return new LinearRegressionModel({ ...weights, summary: withHistory(summary, objectiveHistory) });
  }

  async #solve(data: TrainingSet, context: FitContext): Promise<NormalFit> {
    const { fitIntercept, regParam, labelCol } = this.params;
    const { labels, numFeatures, totalWeight } = data;
    const isNormal = this.#usesNormalEquations(numFeatures);
    const [mean] = labels.mean;
    const spread = Math.sqrt(isNormal ? labels.squares[0] / totalWeight : varianceOf(labels)[0]);
    if (spread === 0 && (fitIntercept || mean === 0)) {
      const weights = { numFeatures, coefficients: new Float64Array(numFeatures), intercepts: Float64Array.of(mean) };
      return { weights, objectiveHistory: [0] };
    }
    if (spread === 0 && regParam > 0) {
      throw new DataError(
        `Column ${quote(labelCol)} (labelCol) is ${mean} in every row, and the penalty is relative to its spread. ` +
          'Set fitIntercept to true, or regParam to 0.',
      );
    }
    const labelScale = spread || Math.abs(mean);
    if (isNormal) return fitNormalEquations(data, this.params, labelScale);
    const penalty = penaltyOf(this.params, data.std, labelScale);
    const problem = {
      link: 'squared',
      outputs: 1,
      penalty,
      labelScale,
      meanMargin: fitIntercept ? mean : undefined,
    } as const;
    return fitLinear(data, problem, this.params, context);
  }

  #usesNormalEquations(numFeatures: number): boolean {
    const { solver } = this.params;
    if (numFeatures <= MAX_NORMAL_FEATURES) return solver !== 'l-bfgs';
    if (solver !== 'normal') return false;
    throw new ParamError(
      `The normal solver takes at most ${MAX_NORMAL_FEATURES} features, but the data has ${numFeatures}. Use "l-bfgs".`,
    );
  }
}
