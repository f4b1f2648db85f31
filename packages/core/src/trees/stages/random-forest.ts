import type { DataFrame } from '@kindling/engine';
import { seedParam } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { fitForest } from '../fit-trees.js';
import { CLASS_TREE_PARAMS, FOREST_PARAMS, VARIANCE_TREE_PARAMS } from '../params.js';
import { TreeEnsemble } from '../tree-ensemble.js';
import { DecisionTreeClassificationModel } from './decision-tree.js';
import { EnsembleClassificationModel, EnsembleRegressionModel } from './ensemble-models.js';
import { TreeLearner } from './tree-models.js';

const CLASSIFIER = { ...CLASS_TREE_PARAMS, ...FOREST_PARAMS, seed: seedParam('classification.RandomForestClassifier') };

/** Learns classification trees from random samples of the rows and features. */
export class RandomForestClassifier extends TreeLearner<typeof CLASSIFIER, RandomForestClassificationModel> {
  static {
    defineStage(this, {
      sparkClass: 'classification.RandomForestClassifier',
      doc: 'Learns classification trees from random samples of the rows and features.',
      params: CLASSIFIER,
    });
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<RandomForestClassificationModel> {
    return new RandomForestClassificationModel(await fitForest(df, this.params, context));
  }
}

/** Classification trees whose probabilities are averaged. */
export class RandomForestClassificationModel extends EnsembleClassificationModel<typeof CLASSIFIER> {
  static {
    defineStage(this, {
      sparkClass: 'classification.RandomForestClassificationModel',
      doc: 'Classification trees whose probabilities are averaged.',
      params: CLASSIFIER,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<RandomForestClassificationModel> {
    return new RandomForestClassificationModel(await TreeEnsemble.read(saved, 'forest', true));
  }

  /** Each tree, as a model of its own. */
  get trees(): DecisionTreeClassificationModel[] {
    return this.data.members.map(
      (tree) => new DecisionTreeClassificationModel(tree, { featuresCol: this.params.featuresCol }),
    );
  }
}

const REGRESSOR = { ...VARIANCE_TREE_PARAMS, ...FOREST_PARAMS, seed: seedParam('regression.RandomForestRegressor') };

/** Learns regression trees from random samples of the rows and features. */
export class RandomForestRegressor extends TreeLearner<typeof REGRESSOR, RandomForestRegressionModel> {
  static {
    defineStage(this, {
      sparkClass: 'regression.RandomForestRegressor',
      doc: 'Learns regression trees from random samples of the rows and features.',
      params: REGRESSOR,
    });
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<RandomForestRegressionModel> {
    return new RandomForestRegressionModel(await fitForest(df, this.params, context));
  }
}

/** Regression trees whose predictions are averaged. */
export class RandomForestRegressionModel extends EnsembleRegressionModel<typeof REGRESSOR> {
  static {
    defineStage(this, {
      sparkClass: 'regression.RandomForestRegressionModel',
      doc: 'Regression trees whose predictions are averaged.',
      params: REGRESSOR,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<RandomForestRegressionModel> {
    return new RandomForestRegressionModel(await TreeEnsemble.read(saved, 'forest', false));
  }
}
