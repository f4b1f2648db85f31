import { defineColumnFunction, denseColumn, doubleColumn } from '@kindling/engine';
import type { ColumnContext, SparseVectorColumn, VectorColumn } from '@kindling/engine';
import { treesKernels } from '@kindling/linalg';
import { checkedVectors, type VectorInput } from '../../prediction/features.js';
import { CATEGORICAL, MISSING_RIGHT, UNSEEN_RIGHT, type PackedTrees } from './packed-trees.js';

/** Fewer rows than this are not worth copying the trees to where the kernels can reach them. */
const MIN_KERNEL_ROWS = 32;
const TILE_BYTES = 32 * 1024;

/** Writes the values of `features` in one sparse row. Both lists ascend. */
function gatherSparse(
  rows: SparseVectorColumn,
  row: number,
  features: Int32Array,
  target: Float64Array,
  first: number,
): void {
  target.fill(0, first, first + features.length);
  let low = 0;
  for (let at = rows.offsets[row]; at < rows.offsets[row + 1]; at++) {
    const feature = rows.indices[at];
    for (let high = features.length; low < high;) {
      const middle = (low + high) >> 1;
      if (features[middle] < feature) low = middle + 1;
      else high = middle;
    }
    if (low < features.length && features[low] === feature) target[first + low] = rows.values[at];
  }
}

/** 0 for left and 1 for right, as the kernel decides. */
function sideOf({ nodes, sets }: PackedTrees, thresholds: Float64Array, node: number, value: number): number {
  const flags = nodes[4 * node + 2];
  if (Number.isNaN(value)) return flags & MISSING_RIGHT;
  if (!(flags & CATEGORICAL)) return value > thresholds[2 * node] ? 1 : 0;
  if (value < 0 || value >= nodes[4 * node + 1] || !Number.isInteger(value)) return flags & UNSEEN_RIGHT ? 1 : 0;
  return ((sets[nodes[4 * node] + (value >> 3)] >> (value & 7)) & 1) ^ 1;
}

function sumRowByRow(packed: PackedTrees, rows: VectorColumn): Float64Array {
  const { nodes, roots, features, values, width, numSums } = packed;
  const thresholds = new Float64Array(nodes.buffer, nodes.byteOffset, nodes.length / 2);
  const [sums, own] = [new Float64Array(rows.length * numSums), new Float64Array(features.length)];
  for (let row = 0; row < rows.length; row++) {
    if (rows.type === 'sparse') gatherSparse(rows, row, features, own, 0);
    else for (let i = 0; i < features.length; i++) own[i] = rows.values[row * rows.size + features[i]];
    for (let tree = 0; tree < roots.length; tree++) {
      let node = roots[tree];
      for (let left; (left = nodes[4 * node + 3] >> 4) > node;) {
        node = left + sideOf(packed, thresholds, node, own[nodes[4 * node + 2] >>> 3]);
      }
      const first = row * numSums + ((tree * width) % numSums);
      for (let i = 0; i < width; i++) sums[first + i] += values[node * width + i];
    }
  }
  return sums;
}

/** Each row's sums over the trees, added in the order of the trees. They are valid until the task ends. */
export function sumTrees(
  packed: PackedTrees,
  rows: VectorColumn,
  context: Pick<ColumnContext, 'workspace'>,
): Float64Array {
  if (rows.length < MIN_KERNEL_ROWS) return sumRowByRow(packed, rows);
  const { roots, depths, plain, features, width, numSums } = packed;
  const space = context.workspace(rows.values);
  const kernels = space.kernels(treesKernels);
  const sums = space.output(Float64Array, rows.length * numSums).fill(0);
  space.scope(() => {
    const [nodes, sets, values, used] = [packed.nodes, packed.sets, packed.values, features].map(
      (array) => space.put(array).byteOffset,
    );
    const rowBytes = 8 * features.length;
    const tileRows = Math.max(128, Math.min(1024, 4 * Math.floor(TILE_BYTES / rowBytes / 4)));
    const tile = space.empty(Float64Array, tileRows * features.length);
    const leaves = space.empty(Uint32Array, tileRows).byteOffset;
    const dense = rows.type === 'dense' ? space.put(rows.values).byteOffset : 0;
    for (let first = 0; first < rows.length; first += tileRows) {
      const count = Math.min(tileRows, rows.length - first);
      if (rows.type === 'sparse') {
        for (let i = 0; i < count; i++) gatherSparse(rows, first + i, features, tile, i * features.length);
      } else
        kernels.gatherFeatures(dense + 8 * first * rows.size, rows.size, count, used, features.length, tile.byteOffset);
      for (let tree = 0; tree < roots.length; tree++) {
        kernels.findLeaves(
          nodes,
          16 * roots[tree],
          sets,
          tile.byteOffset,
          rowBytes,
          count,
          depths[tree],
          plain[tree] === 1,
          leaves,
        );
        const target = sums.byteOffset + 8 * (first * numSums + ((tree * width) % numSums));
        kernels.addLeafValues(leaves, count, values, width, target, 8 * numSums);
      }
    }
  });
  return sums;
}

/** What becomes of the sums: a `vector`, one number over `divisor`, or a `margin` m as the two scores (-m, m). */
export interface TreeOutput {
  readonly packed: PackedTrees;
  readonly form: 'vector' | 'number' | 'margin';
  readonly divisor?: number;
}

/** A column from the sums of trees. */
export const treeColumn = defineColumnFunction(
  import.meta.url,
  'trees.predict',
  ({ packed, form, divisor = 1, input }: TreeOutput & { readonly input: VectorInput }) =>
    (inputs, context) => {
      const rows = checkedVectors(inputs[0], input);
      const sums = sumTrees(packed, rows, context);
      if (form === 'vector') return denseColumn(rows.length, packed.numSums, sums);
      if (form === 'number') {
        for (let row = 0; divisor !== 1 && row < sums.length; row++) sums[row] /= divisor;
        return doubleColumn(sums);
      }
      const scores = new Float64Array(2 * sums.length);
      for (let row = 0; row < sums.length; row++) scores[2 * row] = -(scores[2 * row + 1] = sums[row]);
      return denseColumn(rows.length, 2, scores);
    },
);
