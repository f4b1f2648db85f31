// The cluster finds in a file what a local session finds, or refuses it.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  DecisionTreeClassifier,
  Pipeline,
  StringIndexer,
  VectorAssembler,
  Vectors,
  type ReadOptions,
} from 'kindling-ml';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../../test/support/index.js';
import type { Fixture } from '../cluster.js';

const many = (line: (i: number) => string): string => Array.from({ length: 3000 }, (_, i) => `${line(i)}\n`).join('');

const ALIKE: Record<string, [text: string, options?: ReadOptions]> = {
  'untidy.csv': [
    '\uFEFFid,zip,score,ok,day,at,note,big,blank\r\n1,00501,1.5,true,2024-01-31,2024-01-31 23:30:00,"a, ""b""",5000000000,\r\n' +
      ',,,,,,,,\r\n2,10001,NA,FALSE,,2024-02-01T01:00:00Z,NA,1,\r\n3,99950, -1e3 ,?,2024-02-29,2024-02-02,"",-2,\r\n',
  ],
  'late.csv': [`a;b;c\n${many((i) => `${i};${i};x${i}`)}0.5;3000000000;\n`],
  'lines.csv': ['a,b\n1,"two\nlines"\n2,x\n'],
  'ratings.dat': ['1::10::4\n2::11::3.5\n'],
  'typed.tsv': [
    'a\tb\tc\n1\t x \t7\n2\tnone\t-999\n',
    { types: { a: 'string' }, trim: true, nullValues: ['none', '-999'] },
  ],
  'named.csv': [
    '1,2\n3,4\n',
    {
      schema: [
        { name: 'x', type: 'double' },
        { name: 'y', type: 'long' },
      ],
    },
  ],
  'dropped.csv': ['a,b\n1,2\n3\n4,5\n6,7\n', { dropMalformed: true }],
  'rows.jsonl': [
    '{"z":1,"day":"2024-01-31","n":"12","v":[0.5,1],"ok":true}\n{"z":2,"day":null,"n":"13","v":[],"a":1.5,"s":""}\n',
  ],
  'points.libsvm': ['1 1:0.5 3:2\n0 2:1\n'],
  'plain.txt': ['one\n\ntwo, three\n', { format: 'text' }],
};

const REFUSED: Record<string, [text: string, reason: RegExp]> = {
  'commas.csv': ['a;b\n1,5;x\n2,25;y\n', /decimal = ","/],
  'dates.csv': ['day,n\n31/01/2024,1\n', /"31\/01\/2024" in the column "day"/],
  'title.csv': ['Sales report\n\na,b,c\n1,2,3\n4,5,6\n', /skipRows/],
  'array.json': ['[\n{"a":1}\n]\n', /one JSON object a line/],
};

export function fileTests(fixture: Fixture): void {
  const folder = temporaryFolder();
  const fileOf = (name: string, text: string): string => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  };

  it.each(Object.entries(ALIKE))('reads %s', (name, [text, options]) =>
    fixture.agree((session) => session.read.file(fileOf(name, text), options)),
  );

  it.each(Object.entries(REFUSED))('refuses %s', async (name, [text, reason]) => {
    await expect(fixture.remote.read.file(fileOf(name, text))).rejects.toThrow(reason);
  });

  it('reads partition folders, and notices columns in another order', async () => {
    fileOf('years/year=2023/a.csv', 'a,b\n1,x\n');
    fileOf('years/year=2024/a.csv', 'a,b\n2,y\n');
    await fixture.agree(async (session) => (await session.read.csv(join(folder, 'years'))).orderBy('a'));
    fileOf('years/year=2025/a.csv', 'b,a\n3,4\n');
    await expect(fixture.remote.read.csv(join(folder, 'years'))).rejects.toMatchObject({ code: 'FILE_ERROR' });
  });

  it('fails at a malformed row past the first lines', async () => {
    const path = fileOf('broken.csv', `a,b\n${many((i) => `${i},1`)}7\n`);
    await expect(fixture.remote.read.csv(path)).rejects.toMatchObject({ code: 'FILE_ERROR' });
  });

  const rows = [
    { n: 1.5, text: ' =a,"b" ', at: new Date(86_400_123), v: Vectors.dense([1, 2]) },
    { n: null, text: 'é', at: null, v: Vectors.dense([3, 4]) },
  ];

  it.each(['parquet', 'csv', 'json'] as const)('writes %s that reads back as it was', async (format) => {
    const df = fixture.remote.fromRows(rows);
    const path = join(folder, `written.${format}`);
    await df.write.file(path);
    await expect(df.write.file(path)).rejects.toThrow(/already exists.*overwrite/);
    await df.write.file(path, { overwrite: true });
    expect(
      await (await fixture.local.read.file(path, format === 'parquet' ? {} : { schema: df.schema })).collect(),
    ).toEqual(rows);
    if (format === 'parquet')
      expect(await (await fixture.remote.read.file(path)).orderBy('text').collect()).toEqual(rows);
  });

  it.each([
    ['remote', 'remote'],
    ['local', 'remote'],
    ['remote', 'local'],
  ] as const)('keeps categories in Parquet, from a %s session to a %s one', async (from, to) => {
    // No threshold on the indices sets b apart from a and c.
    const kinds = fixture[from].fromRows([...'aaaabbbcc'].map((kind) => ({ kind, label: Number(kind === 'b') })));
    const assemble = (outputCol: string) => new VectorAssembler({ inputCols: ['index'], outputCol });
    const stages = [new StringIndexer({ inputCol: 'kind', outputCol: 'index' }), assemble('stored')];
    const path = join(folder, `kinds-${from}-${to}.parquet`);
    await (await new Pipeline({ stages }).fit(kinds)).transform(kinds).write.parquet(path);
    const read = assemble('fresh').transform(await fixture[to].read.parquet(path));
    expect(read.schema.field('index').metadata?.attribute?.categories).toEqual(['a', 'b', 'c']);
    for (const featuresCol of ['stored', 'fresh']) {
      const tree = await new DecisionTreeClassifier({ featuresCol, maxDepth: 1 }).fit(read);
      expect([0, 1, 2].map((index) => tree.predict([index]))).toEqual([0, 1, 0]);
    }
  });

  it('does not overwrite a folder of other files', async () => {
    const precious = fileOf('precious/deep/notes.txt', 'keep me');
    const writing = fixture.remote.fromRows(rows).write.parquet(join(folder, 'precious'), { overwrite: true });
    await expect(writing).rejects.toThrow(/holds other files/);
    expect(existsSync(precious)).toBe(true);
  });
}
