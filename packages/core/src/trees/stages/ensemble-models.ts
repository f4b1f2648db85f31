// What the models of forests and of boosting have beyond those of one tree.
import type { PROBABILISTIC_PARAMS } from '../../params/shared-params.js';
import type { TreeEnsemble } from '../tree-ensemble.js';
import { DecisionTreeRegressionModel } from './decision-tree.js';
import { TreeClassificationModel, TreeRegressionModel, type TreeParams } from './tree-models.js';

/** Each of these regression trees, as a model of its own. */
export function regressionTrees({ members }: TreeEnsemble, featuresCol: string): DecisionTreeRegressionModel[] {
  return members.map((tree) => new DecisionTreeRegressionModel(tree, { featuresCol }));
}

/** A regression by many trees. */
export abstract class EnsembleRegressionModel<S extends TreeParams> extends TreeRegressionModel<S> {
  /** Each tree, as a model of its own. */
  get trees(): DecisionTreeRegressionModel[] {
    return regressionTrees(this.data, this.params.featuresCol);
  }

  /** How many trees there are. */
  get numTrees(): number {
    return this.data.trees.length;
  }

  /** The weight of each tree. */
  get treeWeights(): number[] {
    return [...this.data.treeWeights];
  }

  /** The nodes of all the trees. */
  get totalNumNodes(): number {
    return this.data.numNodes;
  }
}

/** A classification by many trees. */
export abstract class EnsembleClassificationModel<
  S extends TreeParams & typeof PROBABILISTIC_PARAMS,
> extends TreeClassificationModel<S> {
  /** How many trees there are. */
  get numTrees(): number {
    return this.data.trees.length;
  }

  /** The weight of each tree. */
  get treeWeights(): number[] {
    return [...this.data.treeWeights];
  }

  /** The nodes of all the trees. */
  get totalNumNodes(): number {
    return this.data.numNodes;
  }
}
