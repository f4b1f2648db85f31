// Sparse rows of many features, regrouped for the loss kernels. assembly/loss/column-layout.ts describes the layout.
import { lossKernels } from '../generated/loss.js';
import type { KernelSpace } from '../kernels/kernel-space.js';
import { copyInto, typedArrayTypeOf, type TypedArray } from '../kernels/typed-arrays.js';
import { pointerTo, sparseArguments, type SparseRows } from './row-block.js';

/** The features of a band: few enough that their coefficients and gradient stay in the processor's cache. */
export const BAND_FEATURES = 2 ** 14;
const RUNS_PER_BAND = 5;

/** A piece has at most the rows that 16 bits can number, and few enough values to bound its scratch. */
const [PIECE_ROWS, PIECE_VALUES] = [2 ** 16, 2 ** 22];

/** About the most scratch that `toColumns` takes: 24 bytes a value, and 20 a column. */
export const COLUMN_SCRATCH_BYTES = 44 * PIECE_VALUES;

/** Some rows held by column, over only the features that they use. */
export interface ColumnRows {
  readonly type: 'columns';
  readonly length: number;
  readonly runs: Uint32Array;
  /** The features in use, band after band. Coefficients and gradients have a value for each of these. */
  readonly used: Int32Array;
  readonly units: Float64Array;
  readonly lengths: Uint32Array;
  readonly unitRows: Uint16Array;
  readonly otherRows: Uint16Array;
  readonly otherValues: Float64Array;
}

/** A function that regroups the rows from one to another, of up to `most` values. Its scratch serves every call. */
function regrouper(
  space: KernelSpace,
  home: KernelSpace,
  rows: SparseRows,
  most: number,
): (from: number, to: number) => ColumnRows {
  const kernels = space.kernels(lossKernels);
  const [offsets, indices, values] = sparseArguments(space, rows);
  const [columns, bands] = [Math.min(rows.size, most), Math.ceil(rows.size / BAND_FEATURES)];
  const [entries, dealt] = [space.empty(Uint32Array, most).byteOffset, space.empty(Float64Array, most).byteOffset];
  const [ends, totals] = [space.empty(Uint32Array, bands), space.empty(Uint32Array, 5)];
  const work = [space.zeros(Float64Array, 2 * BAND_FEATURES), space.empty(Uint32Array, BAND_FEATURES + 256), totals];
  const room = {
    runs: space.empty(Uint32Array, 2 * RUNS_PER_BAND * bands),
    used: space.empty(Int32Array, columns),
    units: space.empty(Float64Array, columns),
    lengths: space.empty(Uint32Array, 2 * columns),
    unitRows: space.empty(Uint16Array, most),
    otherRows: space.empty(Uint16Array, most),
    otherValues: space.empty(Float64Array, most),
  };
  const addBand = kernels.addBand as (...args: number[]) => void;
  const pointers = [...work, ...Object.values(room)].map((array) => array.byteOffset);
  const kept = <T extends TypedArray>(array: T, length: number): T =>
    copyInto(home.output(typedArrayTypeOf(array), length), array.subarray(0, length) as T);
  return (from, to) => {
    kernels.dealToBands(to - from, offsets + 4 * from, indices, values, bands, ends.fill(0).byteOffset, entries, dealt);
    totals.fill(0);
    for (let band = 0, start = 0; band < bands; start = ends[band++]) {
      if (ends[band] > start) addBand(band, ends[band] - start, entries + 4 * start, dealt + 8 * start, ...pointers);
    }
    const [runs, used, pairs, unitRows, otherRows] = totals;
    return {
      type: 'columns',
      length: to - from,
      runs: kept(room.runs, 2 * runs),
      used: kept(room.used, used),
      units: kept(room.units, used),
      lengths: kept(room.lengths, 2 * pairs),
      unitRows: kept(room.unitRows, unitRows),
      otherRows: kept(room.otherRows, otherRows),
      otherValues: kept(room.otherValues, otherRows),
    };
  };
}

/** Regroups sparse rows, in pieces of equal length. The results' arrays live in `space`, and the work is done in `scratch`. */
export function toColumns(space: KernelSpace, rows: SparseRows, scratch = space): ColumnRows[] {
  const { length, offsets } = rows;
  const wanted = Math.max(length / PIECE_ROWS, (offsets[length] - offsets[0]) / PIECE_VALUES);
  const count = Math.min(length, Math.ceil(wanted));
  const cut = (i: number): number => Math.floor((i * length) / count);
  const spans = Array.from({ length: count }, (_, i) => [cut(i), cut(i + 1)]);
  const regroup = regrouper(
    scratch,
    space,
    rows,
    Math.max(0, ...spans.map(([from, to]) => offsets[to] - offsets[from])),
  );
  return spans.map(([from, to]) => regroup(from, to));
}

/** The address of the record by which a kernel takes columns. */
export function layoutOf(space: KernelSpace, rows: ColumnRows): number {
  const arrays = [rows.runs, rows.units, rows.lengths, rows.unitRows, rows.otherRows, rows.otherValues];
  const [runs, ...others] = arrays.map((array) => space.put(array).byteOffset);
  return space.put(Uint32Array.of(runs, runs + rows.runs.byteLength, ...others)).byteOffset;
}

/** Writes for each feature in use, over the rows that store it: their weight, their mean, and the sum of w (x - mean)^2. */
export function columnMoments(space: KernelSpace, out: Float64Array, rows: ColumnRows, weights?: Float64Array): void {
  space.kernels(lossKernels).columnMoments(layoutOf(space, rows), pointerTo(space, weights), out.byteOffset);
}

/** From each of the `outputs` rows of `source`, the values at `indices`. */
export function gather(space: KernelSpace, source: Float64Array, indices: Int32Array, outputs: number): Float64Array {
  const out = space.empty(Float64Array, indices.length * outputs);
  const [count, from, places] = [indices.length, space.put(source).byteOffset, space.put(indices).byteOffset];
  for (let k = 0; k < outputs; k++) {
    space
      .kernels(lossKernels)
      .gather(count, places, from + (k * source.byteLength) / outputs, out.byteOffset + 8 * k * count);
  }
  return out;
}

/** Adds each value to the place that its index gives. `target` holds the places from `first`, and must live in `space`. */
export function scatterAdd(
  space: KernelSpace,
  target: Float64Array,
  first: number,
  indices: Int32Array,
  values: Float64Array,
): void {
  space.scope(() => {
    const [places, terms] = [space.put(indices).byteOffset, space.put(values).byteOffset];
    space.kernels(lossKernels).scatterAdd(indices.length, places, terms, target.byteOffset - 8 * first);
  });
}
