// The rows of oracle/trees.py, and what the tests of trees share.
import {
  createStage,
  stageDefinitions,
  type Estimator,
  type GBTClassificationModel,
  type ParamSpecs,
  type Tree,
} from '@kindling/core';
import { Vectors, type Vector } from '@kindling/linalg';

export const ARITIES = { 3: 4, 4: 12, 5: 2 };

/** The minimal standard generator, which Python repeats exactly. */
export function uniforms(seed: number): () => number {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

export interface TreeRow {
  features: Vector;
  value: number;
  whole: number;
  binary: number;
  multi: number;
  weight: number;
  gappy: number;
  heldOut: boolean;
}

export function makeRows(count: number, seed = 1): TreeRow[] {
  const uniform = uniforms(seed);
  return Array.from({ length: count }, () => {
    const [a, b, c] = [uniform() * 4 - 2, Math.trunc(uniform() * 20), Math.max(uniform() - 0.6, 0)];
    const [small, large, flag] = Object.values(ARITIES).map((arity) => Math.trunc(uniform() * arity));
    const value = a * a * (flag - 0.4) + b / 10 + 3 * c + ((large * 7) % 5) / 3 - (small % 3) / 2 + uniform() * 2;
    return {
      features: Vectors.dense([a, b, c, small, large, flag]),
      value,
      whole: Math.trunc(value + 8),
      binary: Number(value > 2.5),
      multi: Number(value > 1.5) + Number(value > 2.5) + Number(value > 3.5),
      weight: uniform() * 3,
      gappy: Math.trunc(uniform() * 3),
      heldOut: uniform() < 0.3,
    };
  });
}

/** A learner by its class's name. Its model is typed as the one with the most members. */
export function learner(name: string, params: object): Estimator<ParamSpecs, GBTClassificationModel> {
  return createStage(
    stageDefinitions().find((definition) => definition.name === name)!,
    params,
  ) as never;
}

/** The leaf that a row reaches, found in the plainest way. */
export function plainLeaf(tree: Tree, row: ArrayLike<number>): number {
  let node = 0;
  while (tree.feature[node] >= 0) {
    const value = row[tree.feature[node]];
    const size = tree.numCategories[node];
    const set = [...tree.categories.subarray(tree.categoryStarts[node], tree.categoryStarts[node + 1])];
    const known = Number.isInteger(value) && value >= 0 && value < size;
    const inSet = known ? set.includes(value) : set.length > Math.floor(size / 2);
    const left = Number.isNaN(value) ? tree.missingLeft[node] : size < 0 ? value <= tree.threshold[node] : inSet;
    node = left ? node + 1 : tree.right[node];
  }
  return node;
}
