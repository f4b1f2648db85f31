import { batchFromRows, rowsOf } from '@kindling/engine';
import { Vector, Vectors } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { load, scratchFiles, writerOf } from './support.js';

const { path } = scratchFiles();
const RUNS = { seed: 5, numRuns: Number(process.env.PROPERTY_RUNS ?? 25) };

const awkward = fc.constantFrom(...',;|\t"\'\\\n\r #é€😀01.-=', '\r\n', 'NA', 'null', 'Total', '::', '\ufeff');
const text = fc.oneof(fc.string({ unit: awkward, maxLength: 6 }), fc.string({ unit: 'grapheme', maxLength: 20 }));
const orNull = (values) => fc.option(values, { freq: 4 });
const triple = fc.array(fc.double(), { minLength: 3, maxLength: 3 });
const [dense, sparse] = [triple.map(Vectors.dense), triple.map(([x]) => Vectors.sparse(3, [1], [x]))];
const POINT = {
  kind: 'struct',
  fields: [
    { name: 'x', type: 'double' },
    { name: 'tag', type: 'string' },
  ],
};

const COLUMNS = [
  ['integer', fc.integer()],
  ['long', fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  ['float', fc.float()],
  ['double', fc.double()],
  ['boolean', fc.boolean()],
  ['string', text],
  ['binary', fc.uint8Array({ maxLength: 20 })],
  ['date', fc.integer({ min: -700_000, max: 2_900_000 }).map((day) => new Date(day * 86_400_000))],
  ['timestamp', fc.date({ min: new Date('0001-01-01'), max: new Date('9999-01-01'), noInvalidDate: true })],
  ['vector', fc.oneof(dense, sparse)],
  [{ kind: 'array', element: 'string' }, fc.array(orNull(text), { maxLength: 3 })],
  [POINT, fc.record({ x: orNull(fc.double()), tag: orNull(text) })],
];

function tables(columns, minLength = 0) {
  return fc.array(fc.constantFrom(...columns), { minLength: 1, maxLength: 5 }).chain((chosen) => {
    const fields = chosen.map(([type], i) => ({ name: `c ${i}`, type }));
    const row = fc.record(Object.fromEntries(chosen.map(([, values], i) => [fields[i].name, orNull(values)])));
    return fc.tuple(fc.constant(fields), fc.array(row, { minLength, maxLength: 20, size: 'max' }));
  });
}

/** A column keeps a vector's values, but not its layout or the sign of a zero. */
const comparable = (rows) =>
  rows.map((row) =>
    Object.values(row).map((cell) => (cell instanceof Vector ? [...cell.toArray()].map((x) => x + 0) : cell)),
  );

function roundTrip(extension, arbitrary, readOptions = (_fields) => ({}), writeOptions = {}) {
  const property = fc.asyncProperty(arbitrary, async ([fields, rows]) => {
    const file = path(extension);
    await writerOf(fields, rows).file(file, writeOptions);
    const read = await load(file, readOptions(fields));
    expect(read.fields).toMatchObject(fields);
    expect(comparable(read.rows)).toEqual(comparable(rowsOf(batchFromRows(fields, rows))));
  });
  return fc.assert(property, RUNS);
}

test.each(['.parquet', '.arrow', '.arrows'])('%s keeps every type with no options', (extension) =>
  roundTrip(extension, tables(COLUMNS)),
);

test.each(['.csv', '.tsv.gz'])('%s keeps every type, given the schema', (extension) =>
  roundTrip(extension, tables(COLUMNS), (schema) => ({ schema, keepBlankRows: true })),
);

test.each([true, false])('JSON with lines %s keeps every type, given the schema', (lines) =>
  roundTrip('.json', tables(COLUMNS), (schema) => ({ schema }), { lines }),
);

test.each(['.csv', '.jsonl'])('%s keeps plain types with no options', (extension) => {
  const types = ['integer', 'double', 'boolean', 'date', 'timestamp'];
  const fields = [...types, 'string'].map((type) => ({ name: type, type }));
  const cells = Object.fromEntries(COLUMNS.filter(([type]) => types.includes(type)));
  const row = fc.record({ ...cells, string: text.map((suffix) => `w${suffix}`) });
  return roundTrip(extension, fc.tuple(fc.constant(fields), fc.array(row, { minLength: 1 })));
});

test('LIBSVM keeps labels and vectors', () => {
  const fields = [
    { name: 'label', type: 'double' },
    { name: 'features', type: 'vector' },
  ];
  const rows = fc.array(fc.record({ label: fc.double(), features: fc.oneof(dense, sparse) }));
  return roundTrip('.libsvm', fc.tuple(fc.constant(fields), rows), () => ({ numFeatures: 3 }));
});

test('text keeps lines', () => {
  const rows = fc.array(fc.record({ value: text.filter((line) => !/[\r\n]|^\ufeff/.test(line)) }));
  const table = fc.tuple(fc.constant([{ name: 'value', type: 'string' }]), rows);
  return roundTrip('.txt', table, () => ({ format: 'text' }), { format: 'text' });
});
