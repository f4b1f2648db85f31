import { csvKernels, withScratch } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, test } from 'vitest';

function plainRows(lines, width, keepBlankRows, maxRows) {
  const rows = [];
  for (const cells of lines.filter((line) => line !== '').map((line) => line.split(','))) {
    if (rows.length === maxRows) break;
    if (cells.length !== width) return 'irregular';
    if (keepBlankRows || cells.join('') !== '') rows.push(cells);
  }
  return rows;
}

function kernelRows(text, width, keepBlankRows, maxRows) {
  return withScratch((space) => {
    const bytes = space.zeros(Uint8Array, text.length + 64);
    bytes.set(Buffer.from(text));
    const [cells, used] = [space.zeros(Uint32Array, 2 * (text.length + width + 16)), space.zeros(Uint32Array, 1)];
    const dialect = [44, 0, 34, width, keepBlankRows, maxRows];
    const count = space
      .kernels(csvKernels)
      .splitRows(bytes.byteOffset, text.length, ...dialect, cells.byteOffset, used.byteOffset);
    if (count < 0) return 'irregular';
    const cellAt = (i) => text.slice(cells[2 * i] - bytes.byteOffset, cells[2 * i + 1] - bytes.byteOffset);
    return Array.from({ length: count }, (_, row) => Array.from({ length: width }, (__, j) => cellAt(row * width + j)));
  });
}

test('splitRows finds the cells that splitting the text does', () => {
  const cell = fc.constantFrom('', '', '7', '-0.25', 'abc', 'x'.repeat(70));
  const tables = fc.integer({ min: 2, max: 30 }).chain((width) => {
    const lineOf = (length) => fc.array(cell, { minLength: length, maxLength: length }).map((cells) => cells.join(','));
    const rare = fc.oneof(fc.constant(''), fc.constant(','.repeat(width - 1)), lineOf(width - 1), lineOf(width + 1));
    const line = fc.oneof({ arbitrary: lineOf(width), weight: 15 }, { arbitrary: rare, weight: 1 });
    return fc.tuple(fc.constant(width), fc.array(line, { minLength: 1, maxLength: 40, size: 'max' }));
  });
  fc.assert(
    fc.property(
      tables,
      fc.constantFrom('\n', '\r\n'),
      fc.boolean(),
      fc.integer({ min: 1, max: 60 }),
      ([width, lines], end, ...rest) => {
        expect(kernelRows(lines.join(end) + end, width, ...rest)).toEqual(plainRows(lines, width, ...rest));
      },
    ),
    { seed: 5, numRuns: 500 },
  );
});
