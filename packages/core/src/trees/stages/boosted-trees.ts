import type { DataFrame, Field, Schema } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { param } from '../../params/param-spec.js';
import type { Params } from '../../params/params.js';
import { PROBABILISTIC_PARAMS, seedParam } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import { paramField, type Accepted } from '../../pipeline/columns.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { fitBoosted } from '../fit-trees.js';
import { BOOSTING_PARAMS } from '../params.js';
import { TreeEnsemble } from '../tree-ensemble.js';
import type { DecisionTreeRegressionModel } from './decision-tree.js';
import { EnsembleClassificationModel, EnsembleRegressionModel, regressionTrees } from './ensemble-models.js';
import { TreeLearner } from './tree-models.js';

const BOOLEANS: Accepted = {
  text: 'booleans',
  cure: 'Make it with a comparison, or cast it.',
  accepts: (type) => type === 'boolean',
};

function checkBoosting(stage: Params, schema: Schema): void {
  const { definition, params } = stage;
  if (params.validationIndicatorCol) paramField(stage, schema, 'validationIndicatorCol', BOOLEANS);
  if (params.secondOrder && params.lossType === 'absolute') {
    throw new ParamError(
      `${definition.name}'s absolute loss has no second derivative. Use the squared loss, or set secondOrder to false.`,
    );
  }
}

const CLASSIFIER = {
  ...BOOSTING_PARAMS,
  ...PROBABILISTIC_PARAMS,
  lossType: param.oneOf(['logistic'])('The loss to lower.', { default: 'logistic' }),
  seed: seedParam('classification.GBTClassifier'),
};

/** Learns a classifier by gradient boosting of trees. */
export class GBTClassifier extends TreeLearner<typeof CLASSIFIER, GBTClassificationModel> {
  static {
    defineStage(this, {
      sparkClass: 'classification.GBTClassifier',
      doc: 'Learns a classifier by gradient boosting of trees.',
      params: CLASSIFIER,
    });
  }

  /** @internal */
  protected override outputFields(schema: Schema): Field[] {
    checkBoosting(this, schema);
    return super.outputFields(schema);
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<GBTClassificationModel> {
    return new GBTClassificationModel(await fitBoosted(df, this.params, context));
  }
}

/** Boosted trees whose sum scores each class. */
export class GBTClassificationModel extends EnsembleClassificationModel<typeof CLASSIFIER> {
  static {
    defineStage(this, {
      sparkClass: 'classification.GBTClassificationModel',
      doc: 'Boosted trees whose sum scores each class.',
      params: CLASSIFIER,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<GBTClassificationModel> {
    return new GBTClassificationModel(await TreeEnsemble.read(saved, 'boosted', true));
  }

  /** Each tree, as a model of its own. */
  get trees(): DecisionTreeRegressionModel[] {
    return regressionTrees(this.data, this.params.featuresCol);
  }
}

const REGRESSOR = {
  ...BOOSTING_PARAMS,
  lossType: param.oneOf(['squared', 'absolute'])('The loss to lower.', { default: 'squared' }),
  seed: seedParam('regression.GBTRegressor'),
};

/** Learns a regression by gradient boosting of trees. */
export class GBTRegressor extends TreeLearner<typeof REGRESSOR, GBTRegressionModel> {
  static {
    defineStage(this, {
      sparkClass: 'regression.GBTRegressor',
      doc: 'Learns a regression by gradient boosting of trees.',
      params: REGRESSOR,
    });
  }

  /** @internal */
  protected override outputFields(schema: Schema): Field[] {
    checkBoosting(this, schema);
    return super.outputFields(schema);
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<GBTRegressionModel> {
    return new GBTRegressionModel(await fitBoosted(df, this.params, context));
  }
}

/** Boosted trees whose sum is the prediction. */
export class GBTRegressionModel extends EnsembleRegressionModel<typeof REGRESSOR> {
  static {
    defineStage(this, {
      sparkClass: 'regression.GBTRegressionModel',
      doc: 'Boosted trees whose sum is the prediction.',
      params: REGRESSOR,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<GBTRegressionModel> {
    return new GBTRegressionModel(await TreeEnsemble.read(saved, 'boosted', false));
  }
}
