// Squared Euclidean distances between the rows of a block and a set of centres.
import { clusteringKernels } from '../generated/clustering.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { addRowProduct } from './products.js';
import { pointerTo, putRows, sliceRows, transposed } from './row-block.js';
import type { DenseRows, RowBlock, SparseRows } from './row-block.js';
import { sketchCells, sketchOf, type Sketch } from './sketch.js';

/** Dense rows are searched about this many values at a time, so that they are still in cache when they are visited. */
const CHUNK_VALUES = 32_768;
/** About this many distances are held at a time. */
const CHUNK_DISTANCES = 65_536;
/** A distance below this share of the row's squared norm has lost too many digits to the expansion. */
const LOST_SHARE = 1e-6;
/** With fewer rows or centres, a sketch costs more than it saves. With more columns, it is too coarse. */
const SKETCH = { minRows: 32, minCentres: 2, maxSize: 2 ** 20 };

/** The options of `nearest`. */
export interface NearestOptions {
  /** The sketch of dense rows, if they are searched often enough to keep it. */
  readonly sketch?: Sketch;
  /** Whether only `clusters` is wanted, which is faster. `distances` then holds anything. */
  readonly clustersOnly?: boolean;
  /** Called after each chunk, with its answers. It may throw to stop the work. */
  readonly visit?: (chunk: RowBlock, start: number, clusters: Int32Array) => void;
}

/** Each row's first nearest centre, and its squared distance: not finite if the row is not. */
export interface Nearest {
  readonly clusters: Int32Array;
  readonly distances: Float64Array;
}

function squaredNorm(values: Float64Array, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at++) sum += values[at] * values[at];
  return sum;
}

/** What sparse rows are compared with. */
interface Expansion {
  readonly norms: Float64Array;
  /** -2c, a column for each centre. */
  readonly columns: Float64Array;
}

/** A set of centres, ready to be compared with blocks of either layout. */
export class Centres {
  readonly #centres: DenseRows;
  #expansion: Expansion | undefined;

  constructor(centres: DenseRows) {
    this.#centres = centres;
  }

  /** Finds each row's nearest centre. The answers live in `space`. */
  nearest(space: KernelSpace, block: RowBlock, { sketch, clustersOnly, visit }: NearestOptions = {}): Nearest {
    const [{ length, size }, k] = [block, this.#centres.length];
    const found = { clusters: space.empty(Int32Array, length), distances: space.empty(Float64Array, length) };
    const { clusters, distances } = found;
    space.scope(() => {
      const rows = putRows(space, block);
      const done = (start: number, count: number): void =>
        visit?.(sliceRows(rows, start, start + count), start, clusters.subarray(start, start + count));
      if (rows.type === 'dense' && length >= SKETCH.minRows && k >= SKETCH.minCentres && size <= SKETCH.maxSize) {
        return this.#searchSketch(space, rows, sketch ?? sketchOf(space, rows), found, !clustersOnly, done);
      }
      this.forEachDistanceChunk(space, rows, (all, start, count) => {
        for (let row = 0; row < count; row++) {
          let best = 0;
          for (let j = 1; j < k; j++) if (all[row * k + j] < all[row * k + best]) best = j;
          clusters[start + row] = best;
          distances[start + row] = all[row * k + best];
        }
        done(start, count);
      });
    });
    return found;
  }

  /** Visits the squared distance of each row from each centre, row-major, a few rows at a time. */
  forEachDistanceChunk(
    space: KernelSpace,
    block: RowBlock,
    visit: (distances: Float64Array, start: number, count: number) => void,
  ): void {
    const { length: k, size, values } = this.#centres;
    const chunkRows = Math.ceil(CHUNK_DISTANCES / k);
    space.scope(() => {
      const rows = putRows(space, block);
      const table = rows.type === 'dense' ? values : this.#expanded().columns;
      // For several chunks, the table is moved into `space` once.
      const near = rows.length > chunkRows ? space.put(table) : table;
      const room = space.empty(Float64Array, Math.min(chunkRows, rows.length) * k);
      for (let start = 0; start < rows.length; start += chunkRows) {
        const chunk = sliceRows(rows, start, Math.min(rows.length, start + chunkRows));
        if (chunk.type === 'sparse') this.#sparseDistances(space, room, chunk, near);
        else
          space
            .kernels(clusteringKernels)
            .squaredDistances(room.byteOffset, chunk.values.byteOffset, chunk.length, pointerTo(space, near), k, size);
        visit(room, start, chunk.length);
      }
    });
  }

  #expanded(): Expansion {
    const { length: k, size, values } = this.#centres;
    return (this.#expansion ??= {
      norms: new Float64Array(k).map((_, j) => squaredNorm(values, j * size, (j + 1) * size)),
      columns: transposed(values, k, size, -2),
    });
  }

  // |x - c|^2 = |x|^2 + |c|^2 - 2 x.c reads only the stored values.
  #sparseDistances(space: KernelSpace, distances: Float64Array, rows: SparseRows, columns: Float64Array): void {
    const { norms } = this.#expanded();
    addRowProduct(space, distances.fill(0), rows, columns, norms.length);
    for (let row = 0, at = 0; row < rows.length; row++) {
      const norm = squaredNorm(rows.values, rows.offsets[row], rows.offsets[row + 1]);
      for (let j = 0; j < norms.length; j++, at++) {
        const distance = distances[at] + norms[j] + norm;
        distances[at] = distance < LOST_SHARE * norm ? this.#exactDistance(rows, row, j) : distance;
      }
    }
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

  #searchSketch(
    space: KernelSpace,
    rows: DenseRows,
    sketch: Sketch,
    found: Nearest,
    withDistances: boolean,
    done: (start: number, count: number) => void,
  ): void {
    const { length: k, size } = this.#centres;
    const centres = { ...this.#centres, values: space.put(this.#centres.values) };
    const own = sketchOf(space, centres, { origin: sketch.origin });
    const unit = own.radii.reduce((most, radius) => Math.max(most, radius));
    const reaches = space.empty(Float32Array, 4 * k);
    const numbers = new Int32Array(reaches.buffer, reaches.byteOffset, 4 * k);
    for (let j = 0; j < k; j++) {
      reaches[4 * j] = own.radii[j] / unit;
      reaches[4 * j + 1] = (own.radii[j] / unit) ** 2 * (1 - 1e-6);
      numbers[4 * j + 2] = j;
    }
    const work = space.empty(Int32Array, 8 * (k + 3) + 16).byteOffset;
    const table = [centres.values.byteOffset, own.cells.byteOffset, k, reaches.byteOffset, unit, work] as const;
    const [cells, radii] = [space.put(sketch.cells).byteOffset, pointerTo(space, sketch.radii)];
    const { findNearest, ownDistances } = space.kernels(clusteringKernels);
    const chunkRows = 8 * Math.ceil(CHUNK_VALUES / (8 * size + 64));
    for (let start = 0; start < rows.length; start += chunkRows) {
      const count = Math.min(chunkRows, rows.length - start);
      const [clusters, values] = [found.clusters.byteOffset + 4 * start, rows.values.byteOffset + 8 * start * size];
      findNearest(clusters, values, cells + 2 * sketchCells(start, size), radii + 8 * start, count, size, ...table);
      if (withDistances) ownDistances(found.distances.byteOffset + 8 * start, values, count, table[0], clusters, size);
      done(start, count);
    }
  }
}
