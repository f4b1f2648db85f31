import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { batchFromRows, DataFrameWriter, Schema, writeAtomically } from '@kindling/engine';
import { Vectors } from '@kindling/linalg';
import { describe, expect, test } from 'vitest';
import { load, scratchFiles, writerOf } from './support.js';

const { path, save } = scratchFiles();
const FIELDS = [
  { name: 'name', type: 'string' },
  { name: 'x', type: 'double' },
];
const ROWS = [
  { name: 'a, "b"', x: -1 },
  { name: '', x: null },
  { name: null, x: 2.5 },
];
const CSV = 'name,x\n"a, ""b""",-1.0\n"",\n,2.5\n';
const textOf = (file) => readFileSync(file, 'utf8');

function newFolder() {
  const folder = path();
  mkdirSync(folder);
  return folder;
}

describe('formats', () => {
  test('the extension chooses the format, the delimiter and gzip', async () => {
    const [csv, tsv, zipped, json] = ['.csv', '.tsv', '.csv.gz', '.jsonl'].map(path);
    for (const file of [csv, tsv, zipped, json]) await writerOf(FIELDS, ROWS).file(file);
    expect(textOf(csv)).toBe(CSV);
    expect(textOf(tsv)).toBe('name\tx\n"a, ""b"""\t-1.0\n""\t\n\t2.5\n');
    expect(gunzipSync(readFileSync(zipped)).toString()).toBe(CSV);
    expect(
      textOf(json)
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual(ROWS);
  });

  test('escapeFormulas disarms text and headings, and leaves negative numbers alone', async () => {
    const file = path('.csv');
    const fields = [{ name: '=name', type: 'string' }, FIELDS[1]];
    const rows = ['=1+1', '@SUM(A1)', ' +2', '-x', 'a=b'].map((text) => ({ '=name': text, x: -3 }));
    await writerOf(fields, rows).csv(file, { escapeFormulas: true });
    expect(textOf(file)).toBe("'=name,x\n'=1+1,-3.0\n'@SUM(A1),-3.0\n' +2,-3.0\n'-x,-3.0\na=b,-3.0\n");
  });

  test('LIBSVM counts from 1', async () => {
    const file = path('.libsvm');
    const fields = [
      { name: 'label', type: 'integer' },
      { name: 'features', type: 'vector' },
    ];
    await writerOf(fields, [{ label: 1, features: Vectors.dense([0.5, 0, 2]) }]).libsvm(file);
    expect(textOf(file)).toBe('1.0 1:0.5 3:2.0\n');
  });

  test('what a format cannot hold is refused', async () => {
    await expect(writerOf(FIELDS, ROWS).text(path())).rejects.toThrow(/one string column/);
    await expect(writerOf(FIELDS, ROWS).libsvm(path())).rejects.toThrow(/no column "label"/);
    await expect(writerOf([FIELDS[0]], [{ name: 'a\nb' }]).text(path())).rejects.toThrow(/line end/);
    await expect(writerOf(FIELDS, ROWS).csv(path(), { delimeter: ';' })).rejects.toThrow(/Did you mean "delimiter"/);
    const cased = [FIELDS[1], { name: 'X', type: 'double' }];
    await expect(writerOf(cased, []).parquet(path())).rejects.toThrow(/"x" and "X" differ only in case/);
  });
});

describe('streams', () => {
  test.each(['csv', 'json', 'parquet', 'arrow'])('%s goes to a stream, which stays open', async (format) => {
    const stream = new PassThrough();
    const bytes = buffer(stream);
    await writerOf(FIELDS, ROWS).file(stream, { format });
    expect(stream.writableEnded).toBe(false);
    stream.end();
    expect(await load(save(await bytes, ''))).toMatchObject({ format, rows: ROWS });
  });

  test('a stream that fails gives a FileError', async () => {
    const stream = new Writable({ write: (_chunk, _encoding, done) => done(new Error('closed')) });
    await expect(writerOf(FIELDS, ROWS).csv(stream)).rejects.toMatchObject({ code: 'FILE_ERROR' });
  });
});

describe('atomic writes', () => {
  test.each(['csv', 'csv.gz', 'parquet', 'arrow'])(
    'a %s job that fails half way changes nothing',
    async (extension) => {
      const folder = newFolder();
      const file = join(folder, `out.${extension}`);
      writeFileSync(file, 'before');
      const writer = new DataFrameWriter({
        schema: new Schema(FIELDS),
        async *batches() {
          yield batchFromRows(
            FIELDS,
            Array.from({ length: 9000 }, () => ROWS[0]),
          );
          throw new Error('half way');
        },
      });
      await expect(writer.file(file, { overwrite: true })).rejects.toThrow('half way');
      expect([readdirSync(folder), textOf(file)]).toEqual([[`out.${extension}`], 'before']);
    },
  );

  test('only overwrite replaces a file, and its links and permissions stay', async () => {
    const [file, alias] = [save('before'), path('.csv')];
    chmodSync(file, 0o600);
    symlinkSync(file, alias);
    await expect(writerOf(FIELDS, ROWS).csv(alias)).rejects.toThrow(/already exists.*overwrite/);
    await writerOf(FIELDS, ROWS).csv(alias, { overwrite: true });
    expect([textOf(file), statSync(file).mode & 0o777, lstatSync(alias).isSymbolicLink()]).toEqual([CSV, 0o600, true]);
  });

  test('of two writers to one new path, one wins', async () => {
    const file = path('.csv');
    const results = await Promise.allSettled([1, 2].map(() => writerOf(FIELDS, ROWS).csv(file)));
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  });

  test('a folder replaces a folder, but a file never does', async () => {
    const parent = newFolder();
    const target = join(parent, 'new', 'model');
    const folderWith = (name) => async (temporary) => {
      mkdirSync(temporary);
      writeFileSync(join(temporary, name), '');
    };
    await writeAtomically(target, {}, folderWith('first'));
    await writeAtomically(target, { overwrite: true }, folderWith('second'));
    await expect(writerOf(FIELDS, ROWS).csv(target, { overwrite: true })).rejects.toThrow(/is a folder/);
    expect([readdirSync(join(parent, 'new')), readdirSync(target)]).toEqual([['model'], ['second']]);
  });

  test('a path below a file, and an aborted write, are clear errors', async () => {
    await expect(writerOf(FIELDS, ROWS).csv(join(save(''), 'out.csv'))).rejects.toThrow(/not a folder/);
    const folder = newFolder();
    const writing = writerOf(FIELDS, ROWS).csv(join(folder, 'out.csv'), { signal: AbortSignal.abort() });
    await expect(writing).rejects.toMatchObject({ code: 'ABORTED' });
    expect(readdirSync(folder)).toEqual([]);
  });
});
