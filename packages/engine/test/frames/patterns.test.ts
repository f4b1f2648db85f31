// The expected values are Spark 4.1's.
import { expect, test } from 'vitest';
import { expr, lit, regexp_replace, try_to_timestamp, type Column, type Value } from 'kindling-ml';
import { testSession } from './support.js';

const row = (await testSession()).fromRows([{ x: 1 }]);
const valueOf = async (column: Column): Promise<Value> => (await row.select(column.alias('v')).collect())[0].v;

test.each([
  ['a b-c_d.eZ5', '[\\s-_]', '#', 'a#b#c#d.eZ5'],
  ['a b-c_d.eZ5', '[\\w-.]', '#', '# #########'],
  ['a]b[c', '[]a]', '#', '##b[c'],
  ['a]b[c', '[^]a]', '#', 'a]###'],
  ['a\nb\rc', '\\v', '#', 'a#b#c'],
  ['a😀b', '$', '#', 'a😀b#'],
  ['a😀b', '\\A|\\z', '#', '#a😀b#'],
  ['a😀b\r\n', '$', '#', 'a😀b#\r\n#'],
  ['a\r\nb\n', '(?m)^', '#', '#a\r\n#b\n'],
  ['a\r\nb\n', '(?m)$', '#', 'a#\r\nb#\n#'],
  ['ab', '(a)', '$10$01$00$05', 'a0aaa5b'],
  ['abcdefghijk', '(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)', '$10-$1\\0-$11', 'j-a0-a1k'],
])('in %j, replaces %j with %j as Java does', async (text, pattern, replacement, expected) => {
  expect(await valueOf(regexp_replace(lit(text), pattern, replacement))).toBe(expected);
});

test('a replacement cannot name a group that is not there', () => {
  expect(() => row.select(regexp_replace(lit('ab'), '(a)', '${1}x'))).toThrow('has none of that name');
});

test('text in an expression has octal and long Unicode escapes', async () => {
  expect(await valueOf(expr(String.raw`'\101\0\000x\400\1\U0001F600'`))).toBe('A\0\0x4001😀');
});

test.each([
  ['01:30 PM', 'HH:mm a', null],
  ['12:30 AM', 'HH:mm a', null],
  ['00:30 AM', 'hh:mm a', null],
  ['13 02', 'HH hh', null],
  ['2024-03-05 10:07', 'yyyy-mm-dd HH:mm', null],
  ['2024-03-05 10:07', 'yyyy-MM-dd HH:MM', null],
  ['2024-03-05 10:03', 'yyyy-MM-dd HH:MM', '2024-03-05 10:00:00'],
  ['13:30 PM', 'HH:mm a', '1970-01-01 13:30:00'],
  ['2024-01-02 PM', 'yyyy-MM-dd a', '2024-01-02 12:00:00'],
])('the fields of %j by %j must agree', async (text, pattern, expected) => {
  expect(await valueOf(try_to_timestamp(lit(text), pattern).cast('string'))).toBe(expected);
});
