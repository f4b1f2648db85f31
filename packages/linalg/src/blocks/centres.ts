// Squared Euclidean distances between the rows of a block and a set of centres.
import { clusteringKernels } from '../generated/clustering.js';
import { productKernels } from '../generated/product.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { addRowProduct } from './products.js';
import { pointerTo, putRows, sliceRows, transposed } from './row-block.js';
import type { DenseRows, RowBlock, SparseRows } from './row-block.js';

/** Rows are taken in chunks of about this many values, so that a chunk is still in cache when it is visited. */
const CHUNK_VALUES = 4096;
/** A distance below this share of the row's squared norm has lost too many digits to the expansion. */
const LOST_SHARE = 1e-6;

/** What lets `nearest` pass over most centres, when they have moved little since its last call on the same rows. */
export interface Bounds {
  /** The hints that the last call wrote. */
  readonly hints: Int32Array;
  /** How far each centre has moved since, padded to `paddedCount`. */
  readonly moves: Float64Array;
  /** For each centre, a lower bound on its distance from each other, and Infinity for itself and for padding. */
  readonly gaps: Float64Array;
}

/** The options of `nearest`. */
export interface NearestOptions {
  /** Two cells a row in `space`, where the hints for the next call go. Only dense rows have hints. */
  readonly hints?: Int32Array;
  readonly bounds?: Bounds;
  /** Called after each chunk, with its answers. It may throw to stop the work. */
  readonly visit?: (chunk: RowBlock, start: number, clusters: Int32Array) => void;
}

/** Each row's first nearest centre, and its squared distance: not finite if the row is not. */
export interface Nearest {
  readonly clusters: Int32Array;
  readonly distances: Float64Array;
}

type ChunkSearch = (start: number, end: number) => void;

/** The length of the arrays that have an entry for each of `k` centres. */
export function paddedCount(k: number): number {
  return 4 * Math.ceil(k / 4);
}

function squaredNorm(values: Float64Array, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += values[at] * values[at];
  return sum;
}

/** A set of centres, ready to be compared with blocks of either layout. */
export class Centres {
  readonly #centres: DenseRows;
  readonly #norms: Float64Array;
  #columns: Float64Array | undefined;

  constructor(centres: DenseRows) {
    const { length: k, size, values } = centres;
    this.#centres = centres;
    this.#norms = new Float64Array(paddedCount(k)).fill(Infinity);
    for (let j = 0; j < k; j++) this.#norms[j] = squaredNorm(values, j * size, (j + 1) * size);
  }

  /** Finds each row's nearest centre. The answers live in `space`, and do not depend on `bounds`. */
  nearest(space: KernelSpace, block: RowBlock, options: NearestOptions = {}): Nearest {
    const { length } = block;
    const found = { clusters: space.empty(Int32Array, length), distances: space.empty(Float64Array, length) };
    space.scope(() => {
      const rows = putRows(space, block);
      const chunkRows = rows.type === 'dense' ? Math.max(256, Math.ceil(CHUNK_VALUES / (rows.size + 1))) : length;
      const search =
        rows.type === 'dense'
          ? this.#denseSearch(space, rows, found, options, chunkRows)
          : this.#sparseSearch(space, rows, found);
      for (let start = 0; start < length; start += chunkRows) {
        const end = Math.min(length, start + chunkRows);
        search(start, end);
        options.visit?.(sliceRows(rows, start, end), start, found.clusters.subarray(start, end));
      }
    });
    return found;
  }

  /** The squared distance of each row from each centre, row-major, in `space`. */
  distances(space: KernelSpace, rows: RowBlock): Float64Array {
    const { length: k, size, values: centres } = this.#centres;
    const distances = space.zeros(Float64Array, rows.length * k);
    if (rows.type === 'dense') {
      const [data, table] = [pointerTo(space, rows.values), pointerTo(space, centres)];
      space.kernels(clusteringKernels).squaredDistances(distances.byteOffset, data, rows.length, table, k, size);
      return distances;
    }
    // |x - c|^2 = |x|^2 + |c|^2 - 2 x.c reads only the stored values.
    addRowProduct(space, distances, rows, (this.#columns ??= transposed(centres, k, size, -2)), k);
    const norms = this.#norms;
    for (let row = 0, at = 0; row < rows.length; row++) {
      const norm = squaredNorm(rows.values, rows.offsets[row], rows.offsets[row + 1]);
      for (let j = 0; j < k; j++, at++) {
        const distance = distances[at] + norms[j] + norm;
        distances[at] = distance < LOST_SHARE * norm ? this.#exactDistance(rows, row, j) : distance;
      }
    }
    return distances;
  }

  #exactDistance({ offsets, indices, values }: SparseRows, row: number, j: number): number {
    const { size, values: centres } = this.#centres;
    let sum = 0;
    for (let i = 0, at = offsets[row]; i < size; i++) {
      const gap = centres[j * size + i] - (at < offsets[row + 1] && indices[at] === i ? values[at++] : 0);
      sum += gap * gap;
    }
    return sum;
  }

  #denseSearch(
    space: KernelSpace,
    rows: DenseRows,
    found: Nearest,
    options: NearestOptions,
    chunkRows: number,
  ): ChunkSearch {
    const { searchAll, settleByBounds } = space.kernels(clusteringKernels);
    const { length: k, size } = this.#centres;
    const width = paddedCount(k);
    const [centres, norms] = [pointerTo(space, this.#centres.values), pointerTo(space, this.#norms)];
    const panels = space.zeros(Float64Array, width * size).byteOffset;
    const scale = space.empty(Float64Array, size).fill(-2).byteOffset;
    space.kernels(productKernels).packPanels(panels, 0, centres, 1, size, size, k, 0, scale);
    const { bounds, hints = space.empty(Int32Array, 2 * rows.length) } = options;
    const [gaps, moves] = [pointerTo(space, bounds?.gaps), pointerTo(space, bounds?.moves)];
    const oldHints = bounds ? space.put(bounds.hints).byteOffset : 0;
    const scores = space.empty(Float64Array, 4 * width).byteOffset;
    const list = space.empty(Int32Array, Math.min(chunkRows, rows.length));
    for (let i = 0; i < list.length; i++) list[i] = i;
    const pending = list.byteOffset;
    return (start, end) => {
      const [newHints, distances] = [hints.byteOffset + 8 * start, found.distances.byteOffset + 8 * start];
      const values = rows.values.byteOffset + 8 * start * size;
      const count = bounds
        ? settleByBounds(
            newHints,
            distances,
            pending,
            oldHints + 8 * start,
            values,
            end - start,
            size,
            centres,
            width,
            gaps,
            moves,
            scores,
          )
        : end - start;
      searchAll(newHints, distances, pending, count, values, size, centres, width, panels, norms, scores);
      for (let row = start; row < end; row++) found.clusters[row] = hints[2 * row];
    };
  }

  #sparseSearch(space: KernelSpace, rows: SparseRows, { clusters, distances }: Nearest): ChunkSearch {
    const k = this.#centres.length;
    return (start, end) =>
      this.forEachDistanceChunk(space, sliceRows(rows, start, end), (all, first, count) => {
        for (let row = 0; row < count; row++) {
          let best = 0;
          for (let j = 1; j < k; j++) if (all[row * k + j] < all[row * k + best]) best = j;
          clusters[start + first + row] = best;
          distances[start + first + row] = all[row * k + best];
        }
      });
  }

  /** Visits `distances` a few rows at a time, so that they need little memory. */
  forEachDistanceChunk(
    space: KernelSpace,
    block: RowBlock,
    visit: (distances: Float64Array, start: number, count: number) => void,
  ): void {
    const { length: k, size, values } = this.#centres;
    const chunkRows = Math.ceil((16 * CHUNK_VALUES) / k);
    space.scope(() => {
      const rows = putRows(space, block);
      if (rows.length <= chunkRows) return visit(this.distances(space, rows), 0, rows.length);
      // The centres are moved into `space` once, not once a chunk.
      const near = new Centres({ ...this.#centres, values: rows.type === 'dense' ? space.put(values) : values });
      if (rows.type === 'sparse') near.#columns = space.put((this.#columns ??= transposed(values, k, size, -2)));
      for (let start = 0; start < rows.length; start += chunkRows) {
        const chunk = sliceRows(rows, start, Math.min(rows.length, start + chunkRows));
        space.scope(() => visit(near.distances(space, chunk), start, chunk.length));
      }
    });
  }
}
