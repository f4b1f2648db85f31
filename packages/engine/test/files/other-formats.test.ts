import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Vectors } from '@kindling/linalg';
import { describe, expect, test } from 'vitest';
import { sparkFixture } from '../../../../test/support/spark.js';
import { load, scratchFiles, writerOf } from './support.js';

const { path, read, save } = scratchFiles();

function folderOf(files) {
  const folder = path();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

describe('JSON', () => {
  const ROWS = [
    { a: 1, b: 'x}', c: null },
    { a: 2.5, b: null, c: { tags: ['é'] } },
  ];
  const lines = '{"a":1,"b":"x}"}\n{"c":{"tags":["é"]},"a":2.5}\n';

  test.each([
    ['lines', lines],
    ['lines with a mark, CRLF and blanks', `\ufeff${lines.replaceAll('\n', '\r\n\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${lines}`, 'utf16le')],
    ['an array', JSON.stringify(ROWS)],
    ['an indented array', JSON.stringify(ROWS, null, 2)],
    ['indented objects', ROWS.map((row) => JSON.stringify(row, null, 2)).join('\n')],
  ])('%s, with no extension', async (_name, content) => {
    expect(await read(content, {}, '')).toMatchObject({ format: 'json', rows: ROWS });
  });

  test('long integers stay exact, and Python’s NaN is read', async () => {
    const { rows } = await read('{"id":9007199254740993,"x":NaN}\n{"id":1,"x":1.5}\n', {}, '.jsonl');
    expect(rows).toEqual([
      { id: 9007199254740993n, x: NaN },
      { id: 1, x: 1.5 },
    ]);
  });

  test('numbers in quotes stay text, with a note, until a type is given', async () => {
    expect(await read('{"n":"12"}\n', {}, '.jsonl')).toMatchObject({
      rows: [{ n: '12' }],
      notes: [expect.stringMatching(/Set types/)],
    });
    expect((await read('{"n":"12"}\n', { types: { n: 'double' } }, '.jsonl')).rows).toEqual([{ n: 12 }]);
  });

  test('a broken line fails with its number, or is dropped and counted', async () => {
    const text = '{"a":1}\n{"a":\n{"a":3}\n';
    await expect(read(text, {}, '.jsonl')).rejects.toThrow(/line 2: this is not valid JSON/);
    expect(await read(text, { dropMalformed: true }, '.jsonl')).toMatchObject({
      rows: [{ a: 1 }, { a: 3 }],
      droppedRows: 1,
    });
    await expect(read('[{"a":1},', {}, '.json')).rejects.toThrow(/cut short/);
  });
});

describe('LIBSVM', () => {
  const dense = ({ rows }) => rows.map(({ label, features }) => [label, ...features.toArray()]);

  test('indices start at 1 unless a 0 appears', async () => {
    expect(dense(await read('+1 1:0.5 3:2 # note\n\n-1\t2:1e-1\r\n', {}, '.txt'))).toEqual([
      [1, 0.5, 0, 2],
      [-1, 0, 0.1, 0],
    ]);
    expect(dense(await read('1 0:4 1:5\n', {}, '.libsvm'))).toEqual([[1, 4, 5]]);
    expect(dense(await read('1 1:5\n', { numFeatures: 2 }, '.libsvm'))).toEqual([[1, 5, 0]]);
  });

  test.each([
    ['1 2:1 1:1', /ascend/],
    ['x 1:1', /label "x"/],
    ['1 1:', /index:value/],
    ['1 9:1', /outside/],
  ])('%j is malformed', async (line, problem) => {
    const reading = read(`1 1:1\n${line}\n`, { numFeatures: 3 }, '.libsvm');
    await expect(reading).rejects.toThrow(problem);
    await expect(reading).rejects.toThrow('line 2');
  });
});

describe('Arrow and Parquet', () => {
  const { feather, rows } = sparkFixture('files');

  test.each(Object.keys(feather))('pyarrow’s Feather, %s', async (compression) => {
    expect((await read(Buffer.from(feather[compression], 'base64'), {}, '')).rows).toEqual(rows);
  });

  test.each(['.parquet', '.arrow'])('a %s file that was cut short is refused', async (extension) => {
    const file = path(extension);
    await writerOf([{ name: 'x', type: 'double' }], [{ x: 1 }]).file(file);
    await expect(read(readFileSync(file).subarray(0, -20), {}, extension)).rejects.toThrow(/cut short/);
    await expect(load(file, { format: 'csv' })).rejects.toThrow(/is not text/);
  });
});

describe('paths', () => {
  test('a folder’s parts are read in order, without its markers, whatever their order of columns', async () => {
    const folder = folderOf({
      'part-10.csv': 'b,a\nz,3\n',
      'part-2.csv.gz': gzipSync('a,b\n2,y\n'),
      'part-1.csv': 'a,b\n1,x\n',
      'part-3.csv': '',
      _SUCCESS: '',
      '.part-1.crc': 'crc',
    });
    expect((await load(folder)).rows).toEqual([
      { a: 1, b: 'x' },
      { a: 2, b: 'y' },
      { a: 3, b: 'z' },
    ]);
    expect((await load(join(folder, 'part-1*.csv'))).column('a')).toEqual([1, 3]);
  });

  test('name=value folders become columns', async () => {
    const folder = folderOf({
      'year=2023/city=a%2Fb/p.csv': 'n,m\n1,2\n',
      'year=2024/city=__HIVE_DEFAULT_PARTITION__/p.csv': 'n,m\n3,4\n',
    });
    expect((await load(folder)).rows).toEqual([
      { n: 1, m: 2, year: 2023, city: 'a/b' },
      { n: 3, m: 4, year: 2024, city: null },
    ]);
  });

  test('folder names are unescaped as pandas escapes them', async () => {
    const folder = folderOf({ 'city=S%C3%A3o%20Paulo/p.csv': 'n,m\n1,2\n', 'city=x%E9%25/p.csv': 'n,m\n3,4\n' });
    expect((await load(folder)).column('city')).toEqual(['São Paulo', 'x%E9%']);
  });

  test('Parquet files in name=value folders may lack a column, or hold it in a narrower type', async () => {
    const folder = path();
    await writerOf([{ name: 'n', type: 'integer' }], [{ n: 1 }]).parquet(join(folder, 'year=1/p.parquet'));
    const later = [
      { name: 'tags', type: { kind: 'array', element: 'string' } },
      { name: 'n', type: 'double' },
      { name: 'v', type: 'vector' },
    ];
    await writerOf(later, [{ tags: ['a'], n: 2.5, v: [1, 2] }]).parquet(join(folder, 'year=2/p.parquet'));
    expect((await load(folder)).rows).toEqual([
      { n: 1, tags: null, v: null, year: 1 },
      { n: 2.5, tags: ['a'], v: Vectors.dense([1, 2]), year: 2 },
    ]);
  });

  test('the names of struct fields that only some Parquet files have stay names', async () => {
    const [folder, name] = [path(), `a" INT); SELECT 'x`];
    const type = { kind: 'struct', fields: [{ name, type: 'integer' }] };
    await writerOf([{ name: 'n', type: 'integer' }], [{ n: 1 }]).parquet(join(folder, 'year=1/p.parquet'));
    await writerOf([{ name: 's', type }], [{ s: { [name]: 2 } }]).parquet(join(folder, 'year=2/p.parquet'));
    expect((await load(folder)).column('s')).toEqual([null, { [name]: 2 }]);
  });

  test('Parquet files are refused if their whole numbers would be rounded to floats', async () => {
    const paths = [path('.parquet'), path('.parquet')];
    await writerOf([{ name: 'n', type: 'long' }], [{ n: 2 ** 24 + 1 }]).parquet(paths[0]);
    await writerOf([{ name: 'n', type: 'float' }], [{ n: 0.5 }]).parquet(paths[1]);
    await expect(load(paths)).rejects.toThrow(/"n" has whole numbers in some of the Parquet files and floats/);
    expect((await load([paths[1], paths[1]])).column('n')).toEqual([0.5, 0.5]);
  });

  test('CSV is not written under the name of a format that has no writer', async () => {
    const writer = writerOf([{ name: 'n', type: 'integer' }], [{ n: 1 }]);
    await expect(writer.file(path('.xlsx'))).rejects.toThrow(/cannot write \.xlsx files/);
  });

  test('INT96 timestamps are instants, whatever the other columns and files hold', async () => {
    // Spark's file of noon on 1 July 2024 in UTC, as a TIMESTAMP `instant` and a TIMESTAMP_NTZ `wall`.
    const gzipped =
      'H4sIAAAAAAACA4VSQYvTQBR+jbHmsIdVOmEGciiBxF2MQ9OWdreUgrCHZVFYPHgRWabpVMMmaTeZdnFLQTzoQf/HXrzpv/Doyb9R8Kj4ko2t' +
      '4qKZwHzvfY/vvfcxxw8e+0QnFM+Xtz96faIRHQBeXR4e3QV49M4BAsjr5Nvq+0q3cpoYxMCSG0hs4/n49fXngoCS2L73hFtVYLc1Ro11tIFE' +
      'YyYAs8wD0kSQozkZ5AiZ/uFWNhXp6UkWvJCxwGFI1QF6K0wyJRKFs2Ckn4socmoP39+xPMg/U2MW81ywSJU5usHW9QQpMzET98A1LLr1+15/' +
      'Ribs/IMF5hUmaFduaNDHnqsKqUHeU2eOgQsWUxUNB+bAnfc3G28QtrkmixaQXPlK941GauanChmA+aFiaq6BVy0fgdJJ+pyLqUBreOESn8s0' +
      'CycJvdnmPm8D3f2rIjuLOIKzmVQ8nZzzWCoxEkrQy8rCVi+n0u7ZmUpngbI9exzKaJTZvacLOxFxTpU+IlfWqjCWmIqnmEpmUSSGEabHIsqk' +
      'Z/8St3uL5dJbi+TGXKNwkqiL/6o8WwI9Khe4H6f1cuO6z/0Ob9R3hrMwGtXbjWbQ2vMbQavbHDX3O42W9Pf8btcXgRyOZRB0/aEcd/xd5lkA' +
      '+EOkARzj4/8JUmDtXwEDAAA=';
    const fromSpark = save(Buffer.from(gzipped, 'base64'), '.parquet.gz');
    const [instant, wall] = [new Date('2024-07-01T12:00:00Z'), new Date('2024-07-01T16:00:00Z')];
    const own = path('.parquet');
    await writerOf([{ name: 'instant', type: 'timestamp' }], [{ instant }]).parquet(own);
    const rowsIn = async (paths) => (await load(paths, {}, 'America/New_York')).rows;
    expect(await rowsIn(fromSpark)).toEqual([{ instant, wall }]);
    expect(await rowsIn([own, fromSpark])).toEqual([
      { instant, wall: null },
      { instant, wall },
    ]);
  });

  test('a name with brackets and quotes is no pattern', async () => {
    const file = join(path(), "it's [1]*.parquet");
    await writerOf([{ name: 'x', type: 'double' }], [{ x: 1 }]).file(file);
    expect((await load(file)).rows).toEqual([{ x: 1 }]);
  });

  test('what cannot be read is refused with its cause', async () => {
    await expect(load(path('.csv'))).rejects.toThrow(/no such file/);
    await expect(load(path('*.csv'))).rejects.toThrow(/No file matches/);
    await expect(read('')).rejects.toThrow(/is empty/);
    await expect(read('PK\x03\x04....')).rejects.toThrow(/Excel workbook/);
    await expect(read(gzipSync('a,b\n1,2\n').subarray(0, 20))).rejects.toThrow(/gzip data is cut short/);
    await expect(load([save('a,b\n1,2\n'), save('a,c\n1,2\n')])).rejects.toThrow(/has the columns "a", "c"/);
  });

  test('a file that changes after it was opened is not misread', async () => {
    const file = path('.parquet');
    await writerOf([{ name: 'x', type: 'double' }], [{ x: 1 }]).file(file);
    const { source } = await load(file);
    appendFileSync(file, 'more');
    await expect(source.scan({ columns: ['x'], batchRows: 1 }).next()).rejects.toThrow(/has changed/);
  });
});

describe('limits', () => {
  test.each(['.csv', '.jsonl', '.libsvm'])('on the length of a line of %s', async (extension) => {
    await expect(read(Buffer.alloc(33 * 2 ** 20, '1'), {}, extension)).rejects.toThrow(
      /line 1.*longer than the limit|line 1: expected a JSON object/,
    );
  });

  test('on columns', async () => {
    const names = Array.from({ length: 50_001 }, (_, i) => `c${i}`);
    await expect(read(`${names}\n`)).rejects.toThrow(/limit of 50000 columns/);
    await expect(read(`{${names.map((name) => `"${name}":1`)}}`, {}, '.json')).rejects.toThrow(
      /limit of 50000 columns/,
    );
  });

  test.each(['', '['])('on nesting, after %j', async (start) => {
    const text = `${start}{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
    await expect(read(text, {}, '.json')).rejects.toThrow(/nested deeper than the limit of 64/);
  });
});
