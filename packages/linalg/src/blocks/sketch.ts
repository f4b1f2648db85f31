import { clusteringKernels } from '../generated/clustering.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { pointerTo, type DenseRows } from './row-block.js';

const ORIGIN_SAMPLE = 31;

/** Dense rows in 16-bit integers, from which `Centres.nearest` rules out most centres. It changes no answer. */
export interface Sketch {
  readonly origin: Float64Array;
  /** Each row's direction from the origin, in groups of four rows. */
  readonly cells: Int16Array;
  /** Each row's distance from the origin. Both arrays are padded to eight rows. */
  readonly radii: Float64Array;
}

/** The cells that `length` rows take. */
export function sketchCells(length: number, size: number): number {
  return 16 * Math.ceil(length / 8) * Math.ceil(size / 2);
}

/** A point among the rows, which outliers do not move: the median of a few. The nearer it is, the finer the sketch. */
function middleOf({ length, size, values }: DenseRows): Float64Array {
  const sample = new Float64Array(Math.min(length, ORIGIN_SAMPLE));
  return new Float64Array(size).map((_, col) => {
    for (let i = 0; i < sample.length; i++) sample[i] = values[Math.floor((i * length) / sample.length) * size + col];
    return sample.sort()[sample.length >> 1];
  });
}

/** The rows' sketch, in `space`. With `keep`, a task may return it at no cost. */
export function sketchOf(space: KernelSpace, rows: DenseRows, { origin = middleOf(rows), keep = false } = {}): Sketch {
  const { length, size } = rows;
  const make = keep ? 'output' : 'empty';
  const [cells, radii] = [
    space[make](Int16Array, sketchCells(length, size)),
    space[make](Float64Array, 8 * Math.ceil(length / 8)).fill(0, length),
  ];
  const [values, from] = [pointerTo(space, rows.values), pointerTo(space, origin)];
  space.kernels(clusteringKernels).sketchRows(cells.byteOffset, radii.byteOffset, values, length, size, from);
  return { origin, cells, radii };
}
