import { execFileSync } from 'node:child_process';
import { createReadStream, mkdirSync, readdirSync } from 'node:fs';
import { Readable } from 'node:stream';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { root } from '../../../../scripts/paths.js';
import { scratchFiles, withSession } from './support.js';

const context = withSession();
const { path, save } = scratchFiles();
const streamed = async (input, options?) => (await context.session.read.stream(input, options)).collect();

describe('session.read and df.write', () => {
  test.each(['csv', 'json', 'parquet', 'arrow'])(
    '%s returns the same rows, given the schema where it has none',
    async (format) => {
      const rows = Array.from({ length: 9001 }, (_, i) => ({
        x: i % 5 === 0 ? null : i / 8,
        text: i % 7 === 0 ? null : 'é-'.repeat(i % 11),
        at: new Date(1e9 * i),
        flag: i % 3 === 0,
      }));
      const [data, file] = [context.session.fromRows(rows), path()];
      await data.write[format](file);
      const read = await context.session.read[format](file, /csv|json/.test(format) ? { schema: data.schema } : {});
      expect(await read.collect()).toEqual(rows);
      expect(await read.select('flag', 'x').limit(2).collect()).toEqual([
        { flag: true, x: null },
        { flag: false, x: 0.125 },
      ]);
      expect(await read.count()).toBe(rows.length);
    },
  );

  test('a file can be replaced by rows that are read from it', async () => {
    const file = save('a,b\n1,2\n');
    await (await context.session.read.csv(file)).select('b').write.csv(file, { overwrite: true });
    expect(await (await context.session.read.text(file)).collect()).toEqual([{ value: 'b' }, { value: '2' }]);
  });

  test('notes are logged by file, and returned by inspect', async () => {
    const file = save('Sales\n\na,b\n1,2\n');
    const { report } = await context.session.read.inspect(file);
    expect([report.notes.length, context.warnings]).toEqual([1, []]);
    await context.session.read.file(file);
    expect(context.warnings.splice(0)).toEqual(report.notes);
  });

  test('- is standard input and standard output', () => {
    const job = `import('kindling-ml').then(async ({ Session }) => {
      const session = await Session.create({ workers: 1 });
      await (await session.read.file('-')).write.json('-');
      await session.close();
    })`;
    const output = execFileSync(process.execPath, ['-e', job], { cwd: root, input: 'a;b\n1;x\n' });
    expect(output.toString()).toBe('{"a":1,"b":"x"}\n');
  });
});

describe('session.read.stream', () => {
  const table = tableFromArrays({ x: Float64Array.of(1, 2) });

  test('takes bytes, text and record batches', async () => {
    const rows = [{ x: 1 }, { x: 2 }];
    expect(await streamed(createReadStream(save('x\n1\n2\n')))).toEqual(rows);
    expect(await streamed(['{"x":1}\n{"x"', ':2}\n'])).toEqual(rows);
    expect(await streamed(tableToIPC(table))).toEqual(rows);
    expect(await streamed(Readable.from([...table.batches, ...table.batches]))).toEqual([...rows, ...rows]);
  });

  test('takes rows, whose columns may appear late', async () => {
    async function* rows() {
      for (let i = 0; i < 5000; i++) yield { i, note: null };
      yield { i: 0.5, note: 'last', late: true };
    }
    const found = await streamed(rows());
    expect([found.length, found[0], found.at(-1)]).toEqual([
      5001,
      { i: 0, note: null, late: null },
      { i: 0.5, note: 'last', late: true },
    ]);
    expect(await streamed([], { schema: [{ name: 'i', type: 'double' }] })).toEqual([]);
  });

  test('removes its copy of the bytes once the DataFrame is unreachable, and not before', () => {
    const job = `import('kindling-ml').then(async ({ Session }) => {
      const session = await Session.create({ workers: 1 });
      const copies = () => fs.readdirSync(os.tmpdir(), { recursive: true }).filter((name) => /\\W\\d+$/.test(name)).length;
      const collect = async () => { gc(); await new Promise((done) => setTimeout(done, 20)); };
      await session.read.stream(['a,b\\n1,2\\n']);
      const kept = await session.read.stream([zlib.gzipSync('a,b\\n' + '1,2\\n'.repeat(1e5), { level: 0 })]);
      for (let i = 0; i < 200 && (i < 3 || copies() > 2); i++) await collect();
      console.log(JSON.stringify([copies(), (await kept.select('b').collect()).length]));
      await session.close();
    })`;
    const folder = path();
    mkdirSync(folder);
    const output = execFileSync(process.execPath, ['--expose-gc', '-e', job], {
      cwd: root,
      env: { ...process.env, TMPDIR: folder, TEMP: folder },
    });
    expect([JSON.parse(output), readdirSync(folder)]).toEqual([[2, 1e5], []]);
  });

  test('keeps a 64-bit value that comes after many small ones, and reads getters', async () => {
    const ids = [...Array.from({ length: 5000 }, (_, i) => i), 2n ** 60n + 1n];
    const rows = ids.map((id) => ({ id, list: [id] }));
    expect(await streamed(rows)).toEqual(rows);
    const record = new (class {
      get age() {
        return 7;
      }
    })();
    expect(await streamed([record], { schema: 'age int' })).toEqual([{ age: 7 }]);
  });

  test('refuses what it cannot read, and closes the stream', async () => {
    const stream = Readable.from([{ x: 1 }, 5, { x: 2 }]);
    await expect(streamed(stream)).rejects.toThrow('Item 1 of a stream of row objects is 5');
    expect(stream.destroyed).toBe(true);
    await expect(streamed([])).rejects.toThrow(/Give a schema/);
    await expect(streamed('data.csv')).rejects.toThrow(/Give a path to read.file/);
    await expect(streamed([{ x: 1 }], { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'ABORTED' });
  });
});
