import { ModelHome, type DataFrame, type Field, type Schema } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { ACCEPT, paramField } from '../pipeline/columns.js';
import { Estimator } from '../pipeline/estimator.js';
import type { FitContext } from '../pipeline/fit-context.js';
import { defineStage } from '../pipeline/registry.js';
import { ALSModel } from './als-model.js';
import { ALS_PARAMS, idColumnName } from './params.js';
import { Recommender } from './recommender.js';
import { trainFactors } from './training/train-factors.js';

/** Collaborative filtering by alternating least squares: learns a factor for each user and each item. */
export class ALS extends Estimator<typeof ALS_PARAMS, ALSModel> {
  static {
    defineStage(this, {
      sparkClass: 'recommendation.ALS',
      doc: 'Learns factors of users and items from explicit ratings or implicit feedback.',
      params: ALS_PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    const { ratingCol, predictionCol, solver, nonnegative } = this.params;
    if (solver === 'cg' && nonnegative) {
      throw new ParamError('ALS cannot keep factors nonnegative with solver "cg". Use solver "cholesky".');
    }
    if (idColumnName(this, schema, 'userCol') === idColumnName(this, schema, 'itemCol')) {
      throw new ParamError("ALS's userCol and itemCol name the same column. Give each its own.");
    }
    if (ratingCol !== '') paramField(this, schema, 'ratingCol', { ...ACCEPT.labels, cure: 'Cast it to double.' });
    return [{ name: predictionCol, type: 'float' }];
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<ALSModel> {
    const { userCol, itemCol, ratingCol, rank, regParam, implicitPrefs, alpha, nonnegative, solver, cgSteps } =
      this.params;
    const objective = { rank, regParam, implicitPrefs, alpha, nonnegative };
    const columns = ratingCol === '' ? [userCol, itemCol] : [userCol, itemCol, ratingCol];
    const plan = { ...this.params, columns, objective, steps: solver === 'cg' ? cgSteps : 0 };
    const { users, items, losses } = await trainFactors(df, plan, context);
    return new ALSModel({
      recommender: new Recommender(users, items),
      objective,
      losses,
      home: new ModelHome(df.session),
    });
  }
}
