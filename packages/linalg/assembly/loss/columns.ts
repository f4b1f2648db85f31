// Passes over sparse rows that are held by column. column-layout.ts describes the layout.
import { applyLink, takePendingLoss } from './links';
import { addTo } from './tile';

/** Few enough rows that the product which stands for their logarithms cannot overflow. */
const LINK_ROWS: usize = 256;

// Where a walk through the columns has got to. Each thread has its own.
let unitAt: usize = 0, lengthsAt: usize = 0, unitRowAt: usize = 0, otherRowAt: usize = 0, otherValueAt: usize = 0;

/** `layout` is seven words: the addresses of the runs' start and end, the units, the lengths, and the three lists. */
function startWalk(layout: usize): void {
  unitAt = load<u32>(layout, 8);
  lengthsAt = load<u32>(layout, 12);
  unitRowAt = load<u32>(layout, 16);
  otherRowAt = load<u32>(layout, 20);
  otherValueAt = load<u32>(layout, 24);
}

/** The address of the number that belongs to the row listed at `entry`. */
@inline function cellOf(byRow: usize, entry: usize): usize {
  return byRow + (<usize>load<u16>(entry) << 3);
}

@inline function addToRows(length: u32, byRow: usize, entry: usize, term: f64): void {
  addTo(cellOf(byRow, entry), term);
  if (length > 1) addTo(byRow + (<usize>load<u16>(entry, 2) << 3), term);
  if (length > 2) addTo(byRow + (<usize>load<u16>(entry, 4) << 3), term);
  if (length > 3) addTo(byRow + (<usize>load<u16>(entry, 6) << 3), term);
}

@inline function sumOfRows(length: u32, byRow: usize, entry: usize): f64 {
  let sum = load<f64>(cellOf(byRow, entry));
  if (length > 1) sum += load<f64>(byRow + (<usize>load<u16>(entry, 2) << 3));
  if (length > 2) sum += load<f64>(byRow + (<usize>load<u16>(entry, 4) << 3));
  if (length > 3) sum += load<f64>(byRow + (<usize>load<u16>(entry, 6) << 3));
  return sum;
}

@inline function walkShortRun(toColumns: bool, length: u32, byColumn: usize, last: usize, byRow: usize): void {
  let unit = unitAt, entry = unitRowAt;
  for (; byColumn < last; byColumn += 8, unit += 8, entry += length * 2) {
    if (toColumns) addTo(byColumn, load<f64>(unit) * sumOfRows(length, byRow, entry));
    else addToRows(length, byRow, entry, load<f64>(unit) * load<f64>(byColumn));
  }
  unitAt = unit;
  unitRowAt = entry;
}

@inline function walkLongRun(toColumns: bool, byColumn: usize, last: usize, byRow: usize): void {
  let unit = unitAt, lengths = lengthsAt, entry = unitRowAt, other = otherRowAt, value = otherValueAt;
  for (; byColumn < last; byColumn += 8, unit += 8, lengths += 8) {
    const length = load<u32>(lengths), end = entry + length * 2, otherEnd = other + load<u32>(lengths, 4) * 2;
    if (toColumns) {
      let sum: f64 = 0;
      for (const fours = entry + (length & ~3) * 2; entry < fours; entry += 8) sum += sumOfRows(4, byRow, entry);
      for (; entry < end; entry += 2) sum += sumOfRows(1, byRow, entry);
      sum *= load<f64>(unit);
      for (; other < otherEnd; other += 2, value += 8) sum += load<f64>(value) * sumOfRows(1, byRow, other);
      addTo(byColumn, sum);
    } else {
      const coefficient = load<f64>(byColumn), term = coefficient * load<f64>(unit);
      for (const fours = entry + (length & ~3) * 2; entry < fours; entry += 8) addToRows(4, byRow, entry, term);
      for (; entry < end; entry += 2) addToRows(1, byRow, entry, term);
      for (; other < otherEnd; other += 2, value += 8) addToRows(1, byRow, other, coefficient * load<f64>(value));
    }
  }
  unitAt = unit;
  lengthsAt = lengths;
  unitRowAt = entry;
  otherRowAt = other;
  otherValueAt = value;
}

/** byRow += X byColumn or, if `toColumns`, byColumn += X' byRow. */
@inline function multiply(toColumns: bool, layout: usize, byColumn: usize, byRow: usize): void {
  startWalk(layout);
  for (let run: usize = load<u32>(layout); run < load<u32>(layout, 4); run += 8) {
    const last = byColumn + load<u32>(run) * 8, length = load<u32>(run, 4);
    if (length === 0) walkLongRun(toColumns, byColumn, last, byRow);
    else if (length === 1) walkShortRun(toColumns, 1, byColumn, last, byRow);
    else if (length === 2) walkShortRun(toColumns, 2, byColumn, last, byRow);
    else if (length === 3) walkShortRun(toColumns, 3, byColumn, last, byRow);
    else walkShortRun(toColumns, 4, byColumn, last, byRow);
    byColumn = last;
  }
}

function addMargins(layout: usize, w: usize, margins: usize): void {
  multiply(false, layout, w, margins);
}

function addSlopes(layout: usize, g: usize, derivatives: usize): void {
  multiply(true, layout, g, derivatives);
}

/** As `denseLoss`, for rows held in `size` columns. `margins` is room for `rows + 1` doubles an output, and one output more. */
export function columnLoss(
  link: i32, rows: usize, size: usize, outputs: usize, layout: usize, labels: usize, weights: usize,
  coefficients: usize, intercepts: usize, gradient: usize, sums: usize, margins: usize,
): f64 {
  const stride = (rows + 1) * 8;
  for (let k: usize = 0; k < outputs; k++) {
    const own = margins + k * stride, intercept = load<f64>(intercepts + k * 8);
    for (let row: usize = 0; row < rows; row++) store<f64>(own + row * 8, intercept);
    addMargins(layout, coefficients + k * size * 8, own);
  }
  let loss: f64 = 0;
  for (let first: usize = 0; first < rows; first += LINK_ROWS) {
    loss += applyLink(link, margins + first * 8, stride, first, min(LINK_ROWS, rows - first), outputs, labels, weights, sums);
  }
  for (let k: usize = 0; k < outputs; k++) addSlopes(layout, gradient + k * size * 8, margins + k * stride);
  return loss + takePendingLoss();
}

/** Sums are taken about one of the column's own values, so large means lose no digits and a constant has no spread. */
function measureColumn(units: u32, others: u32, weights: usize, moments: usize): void {
  let origin = load<f64>(unitAt), total: f64 = weights ? 0 : <f64>units, sum: f64 = 0, squares: f64 = 0;
  if (weights) for (let i: u32 = 0; i < units; i++) total += sumOfRows(1, weights, unitRowAt + i * 2);
  for (let i: u32 = 0; i < others; i++) {
    const weight = weights ? sumOfRows(1, weights, otherRowAt + i * 2) : 1, value = load<f64>(otherValueAt + i * 8);
    if (weight === 0) continue;
    if (total === 0) origin = value;
    total += weight;
    sum += weight * (value - origin);
    squares += weight * (value - origin) * (value - origin);
  }
  const step = total === 0 ? 0 : sum / total;
  store<f64>(moments, total);
  store<f64>(moments, total === 0 ? 0 : origin + step, 8);
  store<f64>(moments, squares - sum * step, 16);
  unitAt += 8;
  unitRowAt += units * 2;
  otherRowAt += others * 2;
  otherValueAt += others * 8;
}

/** Writes three doubles for each column, over the rows that store it: their weight, mean, and sum of w (x - mean)^2. */
export function columnMoments(layout: usize, weights: usize, moments: usize): void {
  startWalk(layout);
  for (let run: usize = load<u32>(layout); run < load<u32>(layout, 4); run += 8) {
    const length = load<u32>(run, 4);
    for (const last = moments + load<u32>(run) * 24; moments < last; moments += 24) {
      measureColumn(length ? length : load<u32>(lengthsAt), length ? 0 : load<u32>(lengthsAt, 4), weights, moments);
      if (!length) lengthsAt += 8;
    }
  }
}

/** out[i] = source[indices[i]] */
export function gather(count: usize, indices: usize, source: usize, out: usize): void {
  for (const end = out + count * 8; out < end; out += 8, indices += 4) store<f64>(out, load<f64>(source + load<u32>(indices) * 8));
}

/** target[indices[i]] += values[i] */
export function scatterAdd(count: usize, indices: usize, values: usize, target: usize): void {
  for (const end = values + count * 8; values < end; values += 8, indices += 4) addTo(target + load<u32>(indices) * 8, load<f64>(values));
}
