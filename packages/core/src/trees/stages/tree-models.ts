import type { Column, DataFrame, Field, Schema } from '@kindling/engine';
import type { Vector } from '@kindling/linalg';
import type { ParamSpec, ParamSpecs } from '../../params/param-spec.js';
import type { Params } from '../../params/params.js';
import type { PROBABILISTIC_PARAMS } from '../../params/shared-params.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { addColumn } from '../../pipeline/columns.js';
import type { Transformer } from '../../pipeline/transformer.js';
import type { ProbabilityLink } from '../../prediction/class-scores.js';
import { ProbabilisticClassificationModel } from '../../prediction/classification-model.js';
import type { VectorInput } from '../../prediction/features.js';
import { PredictionModel, Predictor } from '../../prediction/predictor.js';
import type { TREE_PARAMS } from '../params.js';
import type { DebugStringOptions, NamedImportance, TreeEnsemble } from '../tree-ensemble.js';

/** The params that every tree learner has. */
export type TreeParams = ParamSpecs & typeof TREE_PARAMS & { readonly impurity: ParamSpec<string> };

/** The columns that only trees add, for those that a stage has asked for. */
function treeFields({ params }: Params): (Field & { readonly output: 'leaves' | 'variance' })[] {
  const isEnsemble = 'subsamplingRate' in params;
  const fields = [
    { name: params.varianceCol as string, type: 'double', output: 'variance' },
    { name: params.leafCol as string, type: isEnsemble ? 'vector' : 'double', output: 'leaves' },
  ] as const;
  return fields.filter(({ name }) => Boolean(name));
}

function addTreeColumns(stage: Params, df: DataFrame, trees: TreeEnsemble, input: [Column, VectorInput]): DataFrame {
  return treeFields(stage).reduce(
    (grown, { name, output }) => addColumn(stage, grown, name, trees.column(output, ...input)),
    df,
  );
}

/** A learner of trees. */
export abstract class TreeLearner<S extends TreeParams, M extends Transformer> extends Predictor<S, M> {
  /** @internal */
  protected override outputFields(schema: Schema): Field[] {
    return [...super.outputFields(schema), ...treeFields(this).map(({ name, type }) => ({ name, type }))];
  }
}

/** A regression by one tree or many. */
export abstract class TreeRegressionModel<S extends TreeParams> extends PredictionModel<S, TreeEnsemble> {
  /** The size of the vectors that it was fitted on. */
  get numFeatures(): number {
    return this.data.numFeatures;
  }

  /** Each feature's share of the gain of all the splits. */
  get featureImportances(): Vector {
    return this.data.importances;
  }

  /** The same with the features' names, most important first, and without the features that no split uses. */
  get namedImportances(): NamedImportance[] {
    return this.data.namedImportances;
  }

  /** Every node, in Spark's format. */
  toDebugString(options: DebugStringOptions = {}): string {
    return this.data.text(this.toString(), options);
  }

  override toString(): string {
    return this.data.heading(this.definition.name, this.uid);
  }

  /** @internal */
  override sparkObstacles(): string[] {
    return this.data.sparkObstacles();
  }

  /** @internal */
  override write(out: StageWriter): Promise<void> {
    return this.data.write(out, this.uid, this.params.impurity);
  }

  /** @internal */
  protected override plan(df: DataFrame): DataFrame {
    return addTreeColumns(this, super.plan(df), this.data, this.featuresIn(df));
  }

  /** @internal */
  protected predictionColumn(features: Column, input: VectorInput): Column {
    return this.data.column('prediction', features, input);
  }
}

/** A classification by one tree or many. */
export abstract class TreeClassificationModel<
  S extends TreeParams & typeof PROBABILISTIC_PARAMS,
> extends ProbabilisticClassificationModel<S, TreeEnsemble> {
  /** How many classes there are. */
  get numClasses(): number {
    return this.data.numClasses;
  }

  /** The size of the vectors that it was fitted on. */
  get numFeatures(): number {
    return this.data.numFeatures;
  }

  /** Each feature's share of the gain of all the splits. */
  get featureImportances(): Vector {
    return this.data.importances;
  }

  /** The same with the features' names, most important first, and without the features that no split uses. */
  get namedImportances(): NamedImportance[] {
    return this.data.namedImportances;
  }

  /** Every node, in Spark's format. */
  toDebugString(options: DebugStringOptions = {}): string {
    return this.data.text(this.toString(), options);
  }

  override toString(): string {
    return this.data.heading(this.definition.name, this.uid);
  }

  /** @internal */
  override sparkObstacles(): string[] {
    return this.data.sparkObstacles();
  }

  /** @internal */
  override write(out: StageWriter): Promise<void> {
    return this.data.write(out, this.uid, this.params.impurity);
  }

  /** @internal */
  protected override plan(df: DataFrame): DataFrame {
    return addTreeColumns(this, super.plan(df), this.data, this.featuresIn(df));
  }

  /** @internal */
  protected get link(): ProbabilityLink {
    return this.data.kind === 'boosted' ? 'softmax' : 'normalize';
  }

  /** @internal */
  protected rawColumn(features: Column, input: VectorInput): Column {
    return this.data.column('prediction', features, input);
  }
}
