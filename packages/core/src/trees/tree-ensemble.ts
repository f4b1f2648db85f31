import { applyFunction, checkOptionNames, isRecord, type Column } from '@kindling/engine';
import { formatDouble, type Vector } from '@kindling/linalg';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';
import type { VectorInput } from '../prediction/features.js';
import { packScores, packTrees } from './prediction/packed-trees.js';
import { treeColumn, type TreeOutput } from './prediction/sum-trees.js';
import { treeText, type TreeNames } from './structure/debug-string.js';
import { featureImportances } from './structure/importances.js';
import { learntMissingSides, readEnsemble, readTree, writeEnsemble, writeTree } from './structure/saved-trees.js';
import { nodeWeight, type Tree } from './structure/tree.js';

/** How trees are combined. */
export type EnsembleKind = 'tree' | 'forest' | 'boosted';

/** How to print trees. */
export interface DebugStringOptions {
  /** Shows the names of columns, categories and classes, where the data had them, in place of numbers. */
  readonly names?: boolean;
}

/** A feature's share of the gain. */
export interface NamedImportance {
  readonly index: number;
  /** The name of the feature's slot, or else `feature 3`. */
  readonly name: string;
  readonly importance: number;
}

/** What was learnt. */
export interface EnsembleData {
  readonly kind: EnsembleKind;
  readonly trees: readonly Tree[];
  readonly treeWeights: readonly number[];
  readonly numFeatures: number;
  /** 0 for a regression. */
  readonly numClasses: number;
  readonly names: TreeNames;
}

type OutputName = 'prediction' | 'leaves' | 'variance';

/** The trees of any of the six models, and all that those models have in common. */
export class TreeEnsemble implements EnsembleData {
  readonly kind: EnsembleKind;
  readonly trees: readonly Tree[];
  readonly treeWeights: readonly number[];
  readonly numFeatures: number;
  readonly numClasses: number;
  readonly names: TreeNames;
  readonly #outputs = new Map<OutputName, TreeOutput>();

  constructor(data: EnsembleData) {
    this.kind = data.kind;
    this.trees = data.trees;
    this.treeWeights = data.treeWeights;
    this.numFeatures = data.numFeatures;
    this.numClasses = data.numClasses;
    this.names = data.names;
  }

  /** Reads what Spark or Kindling saved. */
  static async read(saved: StageReader, kind: EnsembleKind, classifies: boolean): Promise<TreeEnsemble> {
    const { numFeatures, numClasses: savedClasses = 2, kindling } = saved.metadata;
    if (!isCount(numFeatures) || !isCount(savedClasses))
      throw saved.damaged('its metadata lacks numFeatures or numClasses');
    const numClasses = classifies ? savedClasses : 0;
    const shape = { numFeatures, numClasses: kind === 'boosted' ? 0 : numClasses };
    const members =
      kind === 'tree' ? { trees: [await readTree(saved, shape)], treeWeights: [1] } : await readEnsemble(saved, shape);
    const names = isRecord(kindling?.names) ? kindling.names : {};
    return new TreeEnsemble({ kind, ...members, numFeatures, numClasses, names });
  }

  /** The nodes of all the trees. */
  get numNodes(): number {
    return this.trees.reduce((sum, tree) => sum + tree.feature.length, 0);
  }

  /** Each feature's share of the gain. */
  get importances(): Vector {
    const { trees, numFeatures, kind } = this;
    return featureImportances(trees, numFeatures, { classifies: this.#countsClasses, perTree: kind !== 'boosted' });
  }

  /** The features that gain anything, most important first. */
  get namedImportances(): NamedImportance[] {
    const { indices, values } = this.importances.toSparse();
    const nameOf = (index: number): string => this.names.features?.[index]?.name ?? `feature ${index}`;
    const named = Array.from(indices, (index, i) => ({ index, name: nameOf(index), importance: values[i] }));
    return named.sort((left, right) => right.importance - left.importance);
  }

  /** Each tree on its own. */
  get members(): TreeEnsemble[] {
    const numClasses = this.#countsClasses ? this.numClasses : 0;
    return this.trees.map(
      (tree) => new TreeEnsemble({ ...this, kind: 'tree', trees: [tree], treeWeights: [1], numClasses }),
    );
  }

  /** One line on the model, as Spark's `toString`. */
  heading(model: string, uid: string): string {
    const { kind, trees, numClasses, numFeatures } = this;
    const size = kind === 'tree' ? `depth=${trees[0].depth}, numNodes=${this.numNodes}` : `numTrees=${trees.length}`;
    return `${model}: uid=${uid}, ${size}, ${numClasses > 0 ? `numClasses=${numClasses}, ` : ''}numFeatures=${numFeatures}`;
  }

  /** Every node, as Spark's `toDebugString`. */
  text(heading: string, options: DebugStringOptions): string {
    checkOptionNames('toDebugString', options, ['names']);
    const { kind, trees, treeWeights, names } = this;
    const shown = options.names ? { ...names, classes: this.#countsClasses ? names.classes : undefined } : {};
    if (kind === 'tree') return `${heading}\n${treeText(trees[0], 2, shown)}`;
    const members = trees.map(
      (tree, i) => `  Tree ${i} (weight ${formatDouble(treeWeights[i])}):\n${treeText(tree, 4, shown)}`,
    );
    return `${heading}\n${members.join('')}`;
  }

  /** A column: the raw scores or the prediction, the index of each tree's leaf, or the variance at the leaf. */
  column(name: OutputName, features: Column, input: VectorInput): Column {
    const output = this.#outputs.get(name) ?? this.#outputOf(name);
    this.#outputs.set(name, output);
    const size = output.form === 'margin' ? 2 : output.packed.numSums;
    const result =
      output.form === 'number' ? { type: 'double' as const } : { type: 'vector' as const, metadata: { size } };
    return applyFunction(treeColumn, { ...output, input }, [features], result);
  }

  /** What Spark cannot express. */
  sparkObstacles(): string[] {
    const { kind, numClasses, trees } = this;
    return [
      ...(kind === 'boosted' && numClasses > 2 ? ['boosting with more than two classes'] : []),
      ...(learntMissingSides(trees) ? ['the sides learnt for missing values'] : []),
    ];
  }

  /** Writes the trees in Spark's layout. */
  async write(out: StageWriter, uid: string, impurity: string): Promise<void> {
    const { kind, trees, treeWeights, numFeatures, numClasses, names } = this;
    out.addMetadata({
      numFeatures,
      ...(numClasses > 0 && { numClasses }),
      ...(kind !== 'tree' && { numTrees: trees.length }),
    });
    out.addKindlingMetadata({ names });
    if (kind === 'tree') return writeTree(out, trees[0]);
    const member = this.#countsClasses
      ? 'classification.DecisionTreeClassificationModel'
      : 'regression.DecisionTreeRegressionModel';
    await writeEnsemble(out, trees, treeWeights, {
      class: `org.apache.spark.ml.${member}`,
      uid,
      paramMap: { impurity },
    });
  }

  /** Whether the nodes hold the weight of each class. Boosted trees are regression trees, even in a classifier. */
  get #countsClasses(): boolean {
    return this.numClasses > 0 && this.kind !== 'boosted';
  }

  #outputOf(name: OutputName): TreeOutput {
    const { kind, trees, treeWeights, numClasses } = this;
    if (name === 'variance') {
      // Spark saves an impurity of -1 for a leaf that had no valid split, so the sums are what counts.
      const packed = packTrees(trees, 1, 1, (tree, node, values, at) => {
        const [weight, sum, squares] = trees[tree].stats.subarray(3 * node, 3 * node + 3);
        values[at] = weight === 0 ? 0 : (squares - (sum * sum) / weight) / weight;
      });
      return { form: 'number', packed };
    }
    if (name === 'leaves') {
      const seen = trees.map(() => 0);
      return {
        form: kind === 'tree' ? 'number' : 'vector',
        packed: packTrees(trees, 1, trees.length, (tree, _, values, at) => (values[at] = seen[tree]++)),
      };
    }
    if (kind === 'boosted') {
      const form = numClasses > 2 ? 'vector' : numClasses === 2 ? 'margin' : 'number';
      return { form, packed: packScores(trees, treeWeights, numClasses > 2 ? numClasses : 1) };
    }
    if (numClasses === 0)
      return {
        form: 'number',
        divisor: trees.length,
        packed: packScores(
          trees,
          trees.map(() => 1),
          1,
        ),
      };
    const packed = packTrees(trees, numClasses, numClasses, (tree, node, values, at) => {
      // One tree gives the weights at its leaf; each tree of a forest gives their shares.
      const total = kind === 'tree' ? 1 : nodeWeight(trees[tree], node, true) || 1;
      for (let i = 0; i < numClasses; i++) values[at + i] = trees[tree].stats[node * numClasses + i] / total;
    });
    return { form: 'vector', packed };
  }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
