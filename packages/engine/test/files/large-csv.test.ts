// The executors' CSV reader against the careful one, which shares none of its splitting or parsing of numbers.
import { appendFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectSameRows, load, scratchFiles, withSession } from './support.js';

const context = withSession();
const { save } = scratchFiles();
const RUNS = { seed: 11, numRuns: Number(process.env.PROPERTY_RUNS ?? 8), endOnFailure: true };

async function readLarge(paths, options = {}) {
  const { data, report } = await context.session.read.inspect(paths, options);
  return { ...report, data, onExecutors: data.plan.source.split !== undefined };
}

async function expectAgreement(paths, options = {}) {
  const [fast, careful] = [await readLarge(paths, options), await load(paths, options)];
  expect([fast.data.schema.fields, fast.settings]).toEqual([careful.fields, careful.settings]);
  expectSameRows(await fast.data.collect(), careful.rows);
  return fast;
}

const repeated = (text, bytes = 300_000) => text.repeat(Math.ceil(bytes / text.length));
const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const digits = (maxLength) => fc.stringMatching(new RegExp(`^[0-9]{1,${maxLength}}$`));
const decimal = fc
  .tuple(fc.constantFrom('', '-'), digits(9), digits(12))
  .map(([sign, whole, fraction]) => `${sign}${whole}.${fraction}`);
const COLUMNS = [
  fc.integer().map(String),
  fc.bigInt(-(10n ** 17n), 10n ** 17n).map(String),
  fc.double().map(String),
  decimal,
  decimal.map(quoted),
  digits(4),
  fc.constantFrom('1.234', '12', '1e5', '-0', '.5', '5.', '+1', ' 7', '2.5E+3', '?'),
  fc.constantFrom('1', '1.5', '-', '1.2.3', '1e', '--1', '1-', '""', 'x"y'),
  fc.constantFrom('2024-01-31', '2024-02-01 10:00:00', 'true'),
  fc.string({ unit: fc.constantFrom(...'a,;:"\n\r é€', '\r\n'), maxLength: 30, size: 'max' }).map(quoted),
];

test('both readers agree on every kind of cell', () => {
  const cell = (values) => fc.oneof({ arbitrary: values, weight: 8 }, fc.constantFrom('', 'NA'));
  const rows = fc
    .shuffledSubarray(COLUMNS, { minLength: 5 })
    .chain((chosen) => fc.array(fc.tuple(...chosen.map(cell)), { minLength: 30, maxLength: 60 }));
  const form = fc.tuple(
    fc.constantFrom(',', ';', '\t', '::', ', '),
    fc.constantFrom('\n', '\r\n', '\n\n'),
    fc.boolean(),
  );
  const property = fc.asyncProperty(rows, form, async (cells, [delimiter, end, lastEnd]) => {
    const lines = (table) => table.map((row) => row.join(delimiter) + end).join('');
    const text = lines([cells[0].map((_, i) => `c${i}`)]) + repeated(lines(cells));
    const file = save(lastEnd ? text : text.slice(0, -end.length));
    expect((await expectAgreement(file, { delimiter, decimal: '.', unitsRow: false })).onExecutors).toBe(true);
  });
  return fc.assert(property, RUNS);
});

test('every decimal is rounded as JavaScript rounds it', async () => {
  const ties = [
    '9007199254740993.0',
    '4503599627370496.5',
    '4503599627370497.5',
    '0.30000000000000004',
    '-0.0',
    '1.7976931348623157e308',
    '4.9e-324',
  ];
  const printed = fc.integer().map((n) => String(Math.tan(n) * 10 ** (n % 9)));
  const cells = [...ties, ...fc.sample(fc.oneof(decimal, printed), { seed: 3, numRuns: 3000 * RUNS.numRuns })];
  const { data, onExecutors } = await readLarge(save(`x,n\n${cells.join(',1\n')},1\n`));
  expect(onExecutors).toBe(true);
  expectSameRows(
    await data.select('x').collect(),
    cells.map((cell) => ({ x: Number(cell) })),
  );
});

test('a range that starts inside quotes, and a row longer than a block, are read rightly', async () => {
  const lookalike = '7,inner\n'.repeat(400);
  const texts = Array.from({ length: 2800 }, (_, i) => (i === 900 ? lookalike.repeat(200) : lookalike));
  const { data, onExecutors } = await readLarge(save(`n,text\n${texts.map((text, n) => `${n},"${text}"\n`).join('')}`));
  expect(onExecutors).toBe(true);
  expectSameRows(
    await data.collect(),
    texts.map((text, n) => ({ n, text })),
  );
});

test('a type that changes in a later range widens the column, and the note has its row', async () => {
  const filler = `1,2,3,${'x'.repeat(93)}\n`;
  const { data, notes } = await readLarge(save(`a,b,c,d\n${filler.repeat(45_000)}1.5,two,3000000000,x\n`));
  expect(data.schema.toString()).toBe('a: double, b: string, c: long, d: string');
  expect(notes).toEqual([expect.stringContaining('"two" (data row 45001)')]);
  expect(await data.select('c', 'b').limit(1).collect()).toEqual([{ c: 3, b: '2' }]);
});

test.each([
  ['a title and a byte-order mark', [`\ufeffTitle\n\na,b\n${repeated('100000,2.500000\n')}`], {}],
  ['no header', [`\ufeff${repeated('100000,2.500000\n')}`], {}],
  ['decimal commas', [`a;b\n${repeated('1.000;2,5000000\n12;3\n')}`], {}],
  ['blank rows', [`a,b\n${repeated('100000,2.500000\n,\n')}`], {}],
  ['blank rows that are kept', [`a,b\n${repeated('100000,2.500000\n,\n')}`], { keepBlankRows: true }],
  ['nullValues', [`a,b\n${repeated('-999,nothing\n100000,something\n')}`], { nullValues: ['-999', 'nothing'] }],
  ['given types', [`a,b\n${repeated('100000,2.500000\n')}`], { types: { a: 'string', b: 'float' } }],
  ['parts whose columns differ in order', [`a,b\n${repeated('100000,something\n')}`, 'b,a\nlast,2\n'], {}],
])('the executors read %s', async (_name, texts, options) => {
  expect(
    (
      await expectAgreement(
        texts.map((text) => save(text)),
        options,
      )
    ).onExecutors,
  ).toBe(true);
});

test.each([
  ['a lone CR', '1,a\r2,b\n'],
  ['a stray Windows byte', Buffer.from('1,caf\xe9\n2,b\n', 'latin1')],
  ['a row of totals', 'Total,12\n'],
])('%s at the end is left to the careful reader', async (_name, end) => {
  const file = save(`n,s\n${repeated('100000,some words\n')}`);
  appendFileSync(file, end);
  expect((await expectAgreement(file)).onExecutors).toBe(false);
});

test.each([
  ['1\n', {}],
  ['1,a,b\n', {}],
  ['1,"a\n', {}],
  ['one,a\n', { types: { n: 'integer' } }],
])('the malformed row %j is reported with its line', async (row, options) => {
  const file = save(`n,s\n${'100000,some words\n'.repeat(20_000)}${row}2,b\n`);
  await expect(readLarge(file, options)).rejects.toThrow('line 20002');
  expect(await readLarge(file, { ...options, dropMalformed: true })).toMatchObject({ numRows: 20_001, droppedRows: 1 });
});

test('a file that changes after it was opened is refused', async () => {
  const file = save(`n,s\n${repeated('1,a\n')}`);
  const { data } = await readLarge(file);
  appendFileSync(file, '2,b\n');
  await expect(data.collect()).rejects.toThrow(/has changed/);
});
