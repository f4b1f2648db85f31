// A panel is 4 columns of a block, stored row after row and padded with zeros, so a tile reads it in order.

function addRow(target: usize, low: v128, high: v128, cols: i32): void {
  if (cols >= 2) v128.store(target, f64x2.add(v128.load(target), low));
  if (cols >= 4) v128.store(target, f64x2.add(v128.load(target, 16), high), 16);
  else if (cols === 3) store<f64>(target, load<f64>(target, 16) + f64x2.extract_lane(high, 0), 16);
  else if (cols === 1) store<f64>(target, load<f64>(target) + f64x2.extract_lane(low, 0));
}

// C[rows x cols] += A[rows x depth] B[depth x 4], with all 16 sums in registers. A's other rows start `to1`, `to2` and
// `to3` bytes after its first. The depth is at least 1.
@inline function tile(
  a0: usize, to1: usize, to2: usize, to3: usize, depthStep: usize, b: usize, depth: i32, c: usize, cStep: usize, rows: i32, cols: i32,
): void {
  let low0 = f64x2.splat(0), high0 = low0, low1 = low0, high1 = low0, low2 = low0, high2 = low0, low3 = low0, high3 = low0;
  const end = b + ((<usize>depth) << 5);
  // With the test first, V8 would compute the offsets again in every turn.
  do {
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
    a0 += depthStep;
  } while ((b += 32) < end);
  addRow(c, low0, high0, cols);
  if (rows > 1) addRow(c + cStep, low1, high1, cols);
  if (rows > 2) addRow(c + 2 * cStep, low2, high2, cols);
  if (rows > 3) addRow(c + 3 * cStep, low3, high3, cols);
}

/**
 * Writes (source[r][j] - shift[j]) * scale[r] into column `firstCol + j` of panels that are `rows` deep.
 * Shift and scale are optional. A row of scale 0 is written as zeros, whatever it holds.
 */
export function packPanels(panels: usize, firstCol: i32, source: usize, rowStride: i32, colStride: i32, rows: i32, cols: i32, shift: usize, scale: usize): void {
  const panelBytes = (<usize>rows) << 5;
  const wholeCols = colStride === 1 && firstCol === 0 ? cols & ~3 : 0;
  for (let row = 0; row < rows; row++, source += (<usize>rowStride) << 3, panels += 32) {
    const factor = scale ? load<f64>(scale + ((<usize>row) << 3)) : 1.0;
    const factors = f64x2.splat(factor);
    const keep = f64x2.ne(factors, f64x2.splat(0));
    for (let at: usize = 0, target = panels; at < (<usize>wholeCols) << 3; at += 32, target += panelBytes) {
      let low = v128.load(source + at);
      let high = v128.load(source + at, 16);
      if (shift) {
        low = f64x2.sub(low, v128.load(shift + at));
        high = f64x2.sub(high, v128.load(shift + at, 16));
      }
      v128.store(target, v128.and(keep, f64x2.mul(low, factors)));
      v128.store(target, v128.and(keep, f64x2.mul(high, factors)), 16);
    }
    for (let col = wholeCols; col < cols; col++) {
      const value = load<f64>(source + ((<usize>col * colStride) << 3)) - (shift ? load<f64>(shift + (col << 3)) : 0);
      const to = <usize>(firstCol + col);
      store<f64>(panels + (to >> 2) * panelBytes + ((to & 3) << 3), factor === 0 ? 0 : value * factor);
    }
  }
}

/** C[rows x cols] += A[rows x depth] B[depth x cols], where B is in panels and C is row-major. */
export function multiplyPanels(c: usize, cStride: i32, a: usize, rowStride: i32, colStride: i32, panels: usize, rows: i32, cols: i32, depth: i32): void {
  const rowStep = (<usize>rowStride) << 3;
  const cStep = (<usize>cStride) << 3;
  for (let row = 0; row < rows; row += 4, a += 4 * rowStep, c += 4 * cStep) {
    // Rows past the edge repeat the first, and their sums are dropped.
    const to1 = row + 1 < rows ? rowStep : 0, to2 = row + 2 < rows ? rowStep * 2 : 0, to3 = row + 3 < rows ? rowStep * 3 : 0;
    for (let col = 0; col < cols; col += 4) {
      const panel = panels + ((<usize>col * depth) << 3);
      tile(a, to1, to2, to3, (<usize>colStride) << 3, panel, depth, c + (col << 3), cStep, rows - row, cols - col);
    }
  }
}

/** The upper triangle of C[size x size] += A'A, where A is in panels. Cells just under the diagonal change too. */
export function addOuterProducts(c: usize, panels: usize, size: i32, depth: i32): void {
  const cStep = (<usize>size) << 3;
  for (let row = 0; row < size; row += 4, c += 4 * cStep) {
    const a = panels + ((<usize>row * depth) << 3);
    for (let col = row; col < size; col += 4) {
      tile(a, 8, 16, 24, 32, panels + ((<usize>col * depth) << 3), depth, c + (col << 3), cStep, size - row, size - col);
    }
  }
}

/** Copies the upper triangle of a square block over the lower. */
export function mirrorUpper(c: usize, size: usize): void {
  for (let row: usize = 1; row < size; row++) {
    for (let col: usize = 0; col < row; col++) {
      store<f64>(c + ((row * size + col) << 3), load<f64>(c + ((col * size + row) << 3)));
    }
  }
}
