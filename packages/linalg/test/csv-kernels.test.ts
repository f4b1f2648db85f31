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

function plainKind(cell) {
  if (cell === '') return 1;
  if (/^(0|-?[1-9]\d{0,14})$/.test(cell)) return 2;
  if (/^-?[1-9]\d{0,2}\.\d{3}$/.test(cell)) return 4;
  return /^-?\d+\.\d+$/.test(cell) ? 3 : undefined;
}

function kernelNumbers(column, before, exact) {
  return withScratch((space) => {
    const text = space.zeros(Uint8Array, 64 + 24 * column.length);
    const cells = space.zeros(Uint32Array, 2 * column.length);
    let end = 16;
    column.forEach((cell, row) => {
      text.set(Buffer.from(before + cell + ','), end);
      cells.set([text.byteOffset + end + 1, text.byteOffset + end + 1 + cell.length], 2 * row);
      end += cell.length + 2;
    });
    const [tables, kinds] = [space.zeros(Uint8Array, 8816), space.zeros(Uint8Array, column.length)];
    const [values, counts] = [space.zeros(Float64Array, column.length), space.zeros(Int32Array, 10)];
    const { fillTables, parseNumbers } = space.kernels(csvKernels);
    fillTables(tables.byteOffset);
    const outputs = [tables, kinds, values, counts].map(({ byteOffset }) => byteOffset);
    const plain = parseNumbers(cells.byteOffset, 8, column.length, 34, ...outputs, exact);
    return plain ? { kinds: [...kinds], values: [...values] } : undefined;
  });
}

test('parseNumbers gives every short cell its kind, and the value that JavaScript gives it', () => {
  const number = fc.stringMatching(/^-?([1-9][0-9]{0,14}|[0-9]{1,3}\.[0-9]{1,12}|[0-9]{1,12}\.[0-9]{1,3})$/);
  const columns = fc.array(number, { minLength: 4, maxLength: 50, size: 'max' });
  const odd = fc.string({ unit: fc.constantFrom(...'0019.-/:'), maxLength: 6 });
  const before = fc.constantFrom(',', '\n', '.', '-', '7');
  fc.assert(
    fc.property(columns, odd, fc.nat(), before, (numbers, cell, at, mark) => {
      const column = numbers.with(at % numbers.length, cell);
      const kinds = column.map(plainKind);
      const plain = !kinds.includes(undefined);
      expect(kernelNumbers(column, mark, true)).toEqual(plain ? { kinds, values: column.map(Number) } : undefined);
      const rough = kernelNumbers(column, mark, false);
      expect(rough?.kinds).toEqual(plain ? kinds : undefined);
      const wide = (_, row) => kinds[row] === 2 && Math.abs(column[row]) >= 2 ** 31;
      if (rough) expect(rough.values.filter(wide)).toEqual(column.filter(wide).map(Number));
    }),
    { seed: 7, numRuns: 1000 },
  );
});

test('narrowToIntegers tells whether whole numbers fit 32 bits', () => {
  const edge = fc.constantFrom(2 ** 31 - 1, -(2 ** 31), 2 ** 31, -(2 ** 31) - 1, 2 ** 32 + 5, 1e15 - 1);
  const numbers = fc.array(fc.oneof({ arbitrary: fc.integer(), weight: 12 }, edge), { maxLength: 20, size: 'max' });
  const property = fc.property(numbers, (wholes) =>
    withScratch((space) => {
      const [values, integers] = [space.put(Float64Array.from(wholes)), space.zeros(Int32Array, wholes.length)];
      const kinds = space.zeros(Uint8Array, wholes.length).fill(2);
      const { narrowToIntegers } = space.kernels(csvKernels);
      const fits = narrowToIntegers(values.byteOffset, kinds.byteOffset, wholes.length, integers.byteOffset);
      expect(fits ? [...integers] : 'wide').toEqual(wholes.every((whole) => (whole | 0) === whole) ? wholes : 'wide');
    }),
  );
  fc.assert(property, { seed: 3, numRuns: 300 });
});
