import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { load, scratchFiles } from './support.js';

const { read, save } = scratchFiles();
const day = (iso) => new Date(`${iso}T00:00:00Z`);

const HEADER = ['id', 'city', 'note', 'age', 'income', 'joined', 'churn'];
const CELLS = [
  ['007', 'Zürich', 'said "no"', '34', '1250.5', '2024-01-31', 'No'],
  ['012', 'São Paulo', 'paid, late', '49', '-980.25', '2024-02-01', 'Yes'],
  ['120', 'Leeds', '£5 off', '21', '20400.75', '2024-03-15', 'No'],
  ['121', 'Leeds', 'two\nlines', '58', '3.5', '2024-04-02', 'No'],
  ['300', 'Málaga', 'none', '40', '77.1', '2024-05-20', 'Yes'],
  ['301', 'Paris', 'ok', '66', '8100.2', '2024-12-05', 'Yes'],
];
const ROWS = CELLS.map(([id, city, note, age, income, joined, churn]) => ({
  id,
  city,
  note,
  age: +age,
  income: +income,
  joined: day(joined),
  churn,
}));

/** The table as text. `cells` respells columns, by name. */
function table({ delimiter = ',', end = '\n', quoteAll = false, header = HEADER, cells = {} } = {}) {
  const quoted = (cell) =>
    quoteAll || /["\n]/.test(cell) || cell.includes(delimiter[0]) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const rows = CELLS.map((row) => row.map((cell, i) => cells[HEADER[i]]?.(cell) ?? cell));
  return [header, ...rows].map((row) => row.map(quoted).join(delimiter) + end).join('');
}
const income = (spell, delimiter = ',') => table({ delimiter, cells: { income: spell } });
const inLocale = (locale) => (cell) => Number(cell).toLocaleString(locale);
const joined = (pattern) => table({ cells: { joined: (cell) => cell.replace(/(.+)-(.+)-(.+)/, pattern) } });
const belowHeader = (line) => table().replace('\n', `\n${line}\n`);

describe('the same table, saved in other ways', () => {
  test.each([
    ['plain', table()],
    ['a byte-order mark', `\ufeff${table()}`],
    ['UTF-16 with tabs', iconv.encode(table({ delimiter: '\t', end: '\r\n' }), 'utf-16le', { addBOM: true })],
    ['UTF-16 with no mark', iconv.encode(table(), 'utf-16be')],
    ['gzip', gzipSync(table())],
    ...[';', '\t', '|', '::', ', '].map((delimiter) => [
      `the delimiter ${JSON.stringify(delimiter)}`,
      table({ delimiter }),
    ]),
    ['a space after delimiters, except before quotes', table({ delimiter: ', ' }).replaceAll(', "', ',"')],
    ['a line that names the delimiter', `sep=;\n${table({ delimiter: ';' })}`],
    ['CRLF', table({ end: '\r\n' })],
    ['CR', table({ end: '\r' })],
    ['mixed line ends', table().replace('No\n', 'No\r\n').replace('Yes\n', 'Yes\r')],
    ['the end-of-file mark of DOS', `${table({ end: '\r\n' })}\x1a`],
    ['no last line end', table().trimEnd()],
    ['blank rows', `${belowHeader('\n  ')},,,,,,\n,,,,,,\n\n`],
    ['a delimiter after each row', table({ end: ',\n' })],
    ['every field quoted', table({ quoteAll: true })],
    ['backslashes before quotes', table().replace('""no""', '\\"no\\"')],
    ['spaces around headings', table({ header: HEADER.map((name) => `${name} `) })],
    ['spaces around numbers', income((cell) => ` ${cell} `)],
    ['exponents', income((cell) => Number(cell).toExponential())],
    ['thousands commas', income(inLocale('en-US'))],
    ['decimal commas', income((cell) => cell.replace('.', ','), ';')],
    ['thousands points', income(inLocale('de-DE'), ';')],
    ['thousands spaces', income(inLocale('fr-FR'), ';')],
    ['accounting signs', income((cell) => cell.replace(/-(.*)/, '($1)'))],
    ['typographic minus', income((cell) => cell.replace('-', '−'))],
    ...['$3/$2/$1', '$2/$3/$1', '$3.$2.$1', '$1/$2/$3'].map((pattern) => [`dates as ${pattern}`, joined(pattern)]),
    ['month names', table({ cells: { joined: (cell) => day(cell).toUTCString().slice(5, 16) } })],
  ])('%s', async (_name, content) => {
    expect((await read(content)).rows).toEqual(ROWS);
  });

  test.each([
    ['a Windows code page', iconv.encode(table(), 'windows-1252'), /windows-1252.*set encoding/],
    ['a title', `Customers 2024\n\n${table()}`, /above the table.*skipRows/],
    ['a title padded with delimiters', `Customers,,,,,,\n,,,,,,\n${table()}`, /above the table/],
    ['comments', `# exported today\n# by the shop\n${table()}`, /2 lines above/],
    ['a row of units', belowHeader(',,,years,EUR,,'), /units.*unitsRow/],
    ['a row of dashes', belowHeader(',,,-,-,,'), /units.*unitsRow/],
    ['a row of totals', `${table()}Total,,,268,28851.8,,\n`, /line 9.*skipFooter/],
  ])('%s, with a note', async (_name, content, note) => {
    const { rows, notes } = await read(content);
    expect(rows).toEqual(ROWS);
    expect(notes).toEqual([expect.stringMatching(note)]);
  });

  test.each([
    ['windows-1251', 'Москва является столицей России и крупнейшим городом страны'],
    ['shift_jis', '東京は日本の首都であり、とても大きな都市です'],
    ['gbk', '北京是中国的首都,也是一个有很多人的大城市'.replace(',', '')],
  ])('%s is told from its words', async (encoding, words) => {
    const { rows } = await read(iconv.encode(`n,text\n1,${words}\n2,${words}\n`, encoding));
    expect(rows[1].text).toBe(words);
  });
});

describe('types', () => {
  test.each(['NA', '?', 'NULL', '', ' ', 'n/a', '#N/A'])('%j is null among numbers', async (marker) => {
    expect((await read(`a,b\n1,x\n${marker},y\n3,z\n`)).column('a')).toEqual([1, null, 3]);
  });

  test('markers stay as they are among text', async () => {
    expect((await read('country,n\nUS,1\nNA,2\n,3\n"",4\n')).column('country')).toEqual(['US', 'NA', null, '']);
  });

  test('each column gets the narrowest type that loses nothing', async () => {
    const { types, rows } = await read(
      'flag,big,huge,phone,at\nTRUE,9007199254740993,99999999999999999999,+441234567890,2024-01-02 03:04:05\nfalse,1,1,+441234567891,2024-01-02T03:04:05.25+01:00\n',
    );
    expect(types).toEqual({ flag: 'boolean', big: 'long', huge: 'string', phone: 'string', at: 'timestamp' });
    expect([rows[0].big, rows[1].at]).toEqual([9007199254740993n, new Date('2024-01-02T02:04:05.250Z')]);
  });

  test('times with no offset are in the zone of the session', async () => {
    const { rows } = await load(save('at,n\n2024-07-01 12:00:00,1\n'), {}, 'America/New_York');
    expect(rows[0].at).toEqual(new Date('2024-07-01T16:00:00Z'));
  });

  test('a type that changes late widens the whole column', async () => {
    const { types, rows, notes } = await read(`a,b,c\n${'1,2,3\n'.repeat(30_000)}1.5,two,3000000000\n`);
    expect(types).toEqual({ a: 'double', b: 'string', c: 'long' });
    expect([rows[0], rows.at(-1)]).toEqual([
      { a: 1, b: '2', c: 3 },
      { a: 1.5, b: 'two', c: 3e9 },
    ]);
    expect(notes).toEqual([expect.stringMatching(/"b".*"two" \(data row 30001\)/)]);
  });

  test('a file with no header gets Spark’s names, and so do blank and repeated headings', async () => {
    expect((await read('1,a\n2,b\n')).rows).toEqual([
      { _c0: 1, _c1: 'a' },
      { _c0: 2, _c1: 'b' },
    ]);
    expect((await read(',x,x\n1,2,3\n')).names).toEqual(['_c0', 'x1', 'x2']);
  });
});

describe('delimiters', () => {
  test.each([
    [
      'lined-up numbers',
      ' 1.5   2  "a  b"\n14.5  12  c \n',
      [
        [1.5, 2, 'a  b'],
        [14.5, 12, 'c'],
      ],
    ],
    [
      'single spaces',
      'x y\n1 2\n3 4\n',
      [
        [1, 2],
        [3, 4],
      ],
    ],
    [
      'as many pipes as commas',
      '1,Up,a|b|c\n2,It,a|c|d\n',
      [
        [1, 'Up', 'a|b|c'],
        [2, 'It', 'a|c|d'],
      ],
    ],
    [
      'decimal commas and no header',
      '1,5;2,5\n3,5;4,25\n',
      [
        [1.5, 2.5],
        [3.5, 4.25],
      ],
    ],
    ['one column of words', 'full name\nAnn Lee\nBo Chan\n', [['Ann Lee'], ['Bo Chan']]],
    [
      'quotes that are only characters',
      'a\tb\n1\t"hi" there\n2\t6"\n',
      [
        [1, '"hi" there'],
        [2, '6"'],
      ],
    ],
  ])('%s', async (_name, text, cells) => {
    expect((await read(text)).rows.map(Object.values)).toEqual(cells);
  });
});

describe('what is ambiguous', () => {
  test.each(['São Paulo ', 'São\u00a0Paulo', 'Sa\u0303o Paulo'])(
    '%j beside its plain spelling is kept, with a note',
    async (city) => {
      const csv = await read(`n,city\n1,São Paulo\n2,${city}\n`);
      const json = await read(JSON.stringify(csv.rows), {}, '.json');
      for (const { rows, notes } of [csv, json]) {
        expect([rows[1].city, notes]).toEqual([city, [expect.stringMatching(/"city".*data row 2/)]]);
      }
    },
  );

  test.each([
    ['"1,2"', /decimal mark is a comma.*set types/],
    ['192.168.100.200', /decimal mark is a comma.*set types/],
    ['$1.50', /kept as text.*"\$1.50"/],
    ['12%', /kept as text.*"12%"/],
  ])('%s between commas gets a note', async (cell, note) => {
    expect((await read(`n,x\n1,${cell}\n2,${cell}\n`)).notes).toEqual([expect.stringMatching(note)]);
  });

  test('1,234 between semicolons needs the option decimal', async () => {
    const text = 'a;b\n1,234;x\n5,678;y\n';
    await expect(read(text)).rejects.toThrow(/"a".*"1,234".*Set decimal/);
    expect((await read(text, { decimal: ',' })).column('a')).toEqual([1.234, 5.678]);
    expect((await read(text, { decimal: '.' })).column('a')).toEqual([1234, 5678]);
  });

  test('01/02/2024 stays text until dateOrder is set', async () => {
    const text = 'on,n\n01/02/2024,1\n03/04/2024,2\n';
    expect(await read(text)).toMatchObject({
      types: { on: 'string' },
      notes: [expect.stringMatching(/Set dateOrder/)],
    });
    expect((await read(text, { dateOrder: 'mdy' })).rows[0].on).toEqual(day('2024-01-02'));
  });
});

describe('options', () => {
  test('the report’s settings, given as options, read the same rows', async () => {
    const text = `Title\n\n${income(inLocale('de-DE'), ';')}`;
    const { settings } = await read(text);
    expect(settings).toMatchObject({ delimiter: ';', decimal: ',', header: true, skipRows: 2, encoding: 'utf-8' });
    expect(await read(text, settings)).toMatchObject({ rows: ROWS, notes: [] });
  });

  test('each one overrides detection', async () => {
    const text = 'a,b\n007, x \n-999,y\n';
    expect((await read(text, { header: false })).column('_c0')).toEqual(['a', '007', '-999']);
    expect((await read(text, { types: { a: 'integer' }, nullValues: ['-999'] })).column('a')).toEqual([7, null]);
    expect((await read(text, { trim: true })).column('b')).toEqual(['x', 'y']);
    expect((await read('a,b\n1,2\n', { inferSchema: false })).rows).toEqual([{ a: '1', b: '2' }]);
  });

  test('a schema picks columns by name, or else names them in order', async () => {
    const [x, y] = [
      { name: 'x', type: 'double' },
      { name: 'y', type: 'string' },
    ];
    expect((await read('y,z,x\n1,2,3\n', { schema: [x, y] })).rows).toEqual([{ x: 3, y: '1' }]);
    expect((await read('1,2\n', { schema: [x, y] })).rows).toEqual([{ x: 1, y: '2' }]);
    await expect(read('1,2,3\n', { schema: [x, y] })).rejects.toThrow(/schema has 2 columns/);
  });

  test('a wrong one is refused by name', async () => {
    await expect(read('a\n', { delimeter: ';' })).rejects.toThrow(/Did you mean "delimiter"/);
    await expect(read('a\n', { header: 'true' })).rejects.toThrow(/header.*true or false/);
    await expect(read('age\n1\n', { types: { agee: 'double' } })).rejects.toThrow(/Did you mean "age"/);
  });
});

describe('malformed rows', () => {
  test.each([
    ['too few fields', '5', {}, /line 5: found 1 field/],
    ['too many fields', '5,a,b', {}, /line 5: found 3 fields/],
    ['an open quote', '5,"a', {}, /line 5: a quoted field is not closed/],
    [
      'a cell of the wrong type',
      'five,a',
      { types: { n: 'integer' } },
      /line 5: column "n" is of type integer, but holds "five"/,
    ],
  ])('%s fail with their line, or are dropped and counted', async (_name, line, options, message) => {
    const text = `n,s\n1,"two\nlines"\n2,b\n${line}\n3,c\n4,d\n`;
    await expect(read(text, options)).rejects.toThrow(message);
    const { column, droppedRows, numRows, notes } = await read(text, { ...options, dropMalformed: true });
    expect([column('n'), droppedRows, numRows]).toEqual([[1, 2, 3, 4], 1, 4]);
    expect(notes.at(-1)).toMatch(message);
  });
});
