function addRow(target: usize, low: v128, high: v128, cols: i32): void {
  if (cols >= 2) v128.store(target, f64x2.add(v128.load(target), low));
  if (cols >= 4) v128.store(target, f64x2.add(v128.load(target, 16), high), 16);
  else if (cols === 3) store<f64>(target, load<f64>(target, 16) + f64x2.extract_lane(high, 0), 16);
  else if (cols === 1) store<f64>(target, load<f64>(target) + f64x2.extract_lane(low, 0));
}

/**
 * C[rows x cols] += A[rows x depth] B[depth x 4], with all 16 sums in registers. B is a panel: 4 columns, stored row
 * after row. A's rows start at a0, a0 + to1, a0 + to2 and a0 + to3. Steps are in bytes.
 */
export function addTile(
  a0: usize, to1: usize, to2: usize, to3: usize, depthStep: usize, b: usize, depth: i32, c: usize, cStep: usize, rows: i32, cols: i32): void {
  let low0 = f64x2.splat(0), high0 = low0, low1 = low0, high1 = low0, low2 = low0, high2 = low0, low3 = low0, high3 = low0;
  for (const end = b + ((<usize>depth) << 5); b < end; b += 32, a0 += depthStep) {
    const low = v128.load(b);
    const high = v128.load(b, 16);
    let a = v128.load64_splat(a0);
    low0 = f64x2.add(low0, f64x2.mul(a, low));
    high0 = f64x2.add(high0, f64x2.mul(a, high));
    a = v128.load64_splat(a0 + to1);
    low1 = f64x2.add(low1, f64x2.mul(a, low));
    high1 = f64x2.add(high1, f64x2.mul(a, high));
    a = v128.load64_splat(a0 + to2);
    low2 = f64x2.add(low2, f64x2.mul(a, low));
    high2 = f64x2.add(high2, f64x2.mul(a, high));
    a = v128.load64_splat(a0 + to3);
    low3 = f64x2.add(low3, f64x2.mul(a, low));
    high3 = f64x2.add(high3, f64x2.mul(a, high));
  }
  addRow(c, low0, high0, cols);
  if (rows > 1) addRow(c + cStep, low1, high1, cols);
  if (rows > 2) addRow(c + 2 * cStep, low2, high2, cols);
  if (rows > 3) addRow(c + 3 * cStep, low3, high3, cols);
}

