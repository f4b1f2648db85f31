import type { DataFrame } from '@kindling/engine';
import { param } from '../../params/param-spec.js';
import { seedParam } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { FitContext } from '../../pipeline/fit-context.js';
import { defineStage } from '../../pipeline/registry.js';
import { fitForest } from '../fit-trees.js';
import { CLASS_TREE_PARAMS, VARIANCE_TREE_PARAMS } from '../params.js';
import { TreeEnsemble } from '../tree-ensemble.js';
import { TreeClassificationModel, TreeLearner, TreeRegressionModel } from './tree-models.js';

const CLASSIFIER = { ...CLASS_TREE_PARAMS, seed: seedParam('classification.DecisionTreeClassifier') };

/** Learns one classification tree. */
export class DecisionTreeClassifier extends TreeLearner<typeof CLASSIFIER, DecisionTreeClassificationModel> {
  static {
    defineStage(this, {
      sparkClass: 'classification.DecisionTreeClassifier',
      doc: 'Learns one classification tree.',
      params: CLASSIFIER,
    });
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<DecisionTreeClassificationModel> {
    return new DecisionTreeClassificationModel(await fitForest(df, this.params, context));
  }
}

/** A classification tree. */
export class DecisionTreeClassificationModel extends TreeClassificationModel<typeof CLASSIFIER> {
  static {
    defineStage(this, {
      sparkClass: 'classification.DecisionTreeClassificationModel',
      doc: 'A classification tree.',
      params: CLASSIFIER,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<DecisionTreeClassificationModel> {
    return new DecisionTreeClassificationModel(await TreeEnsemble.read(saved, 'tree', true));
  }

  /** The splits from the root to the deepest leaf. */
  get depth(): number {
    return this.data.trees[0].depth;
  }

  /** The nodes, leaves included. */
  get numNodes(): number {
    return this.data.numNodes;
  }
}

const REGRESSOR = {
  ...VARIANCE_TREE_PARAMS,
  varianceCol: param.string('The column to add for the variance of the labels at the leaf.'),
  seed: seedParam('regression.DecisionTreeRegressor'),
};

/** Learns one regression tree. */
export class DecisionTreeRegressor extends TreeLearner<typeof REGRESSOR, DecisionTreeRegressionModel> {
  static {
    defineStage(this, {
      sparkClass: 'regression.DecisionTreeRegressor',
      doc: 'Learns one regression tree.',
      params: REGRESSOR,
    });
  }

  /** @internal */
  protected async train(df: DataFrame, context: FitContext): Promise<DecisionTreeRegressionModel> {
    return new DecisionTreeRegressionModel(await fitForest(df, this.params, context));
  }
}

/** A regression tree. */
export class DecisionTreeRegressionModel extends TreeRegressionModel<typeof REGRESSOR> {
  static {
    defineStage(this, {
      sparkClass: 'regression.DecisionTreeRegressionModel',
      doc: 'A regression tree.',
      params: REGRESSOR,
    });
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<DecisionTreeRegressionModel> {
    return new DecisionTreeRegressionModel(await TreeEnsemble.read(saved, 'tree', false));
  }

  /** The splits from the root to the deepest leaf. */
  get depth(): number {
    return this.data.trees[0].depth;
  }

  /** The nodes, leaves included. */
  get numNodes(): number {
    return this.data.numNodes;
  }
}
