import { columnFromValues, valuesOf } from '@kindling/engine';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { IdType } from '../../src/recommendation/ids/id-columns.js';
import { distinctIds, extendIndex, hashIds, locateIds, type IdColumn } from '../../src/recommendation/ids/id-index.js';

it.each<[IdType, fc.Arbitrary<unknown>]>([
  ['string', fc.string({ unit: fc.constantFrom('a', 'b', 'é', '\0'), maxLength: 4 })],
  ['integer', fc.integer({ min: -40, max: 40 }).map((id) => id * 2 ** 24)],
  ['long', fc.integer({ min: -40, max: 40 }).map((id) => id * 2 ** 31)],
])('an index of %s ids grows and finds as a Set does', (type, id) => {
  const column = (ids: unknown[]): IdColumn => columnFromValues(type, ids, 'id') as IdColumn;
  const lists = fc.array(fc.array(id, { maxLength: 60, size: 'max' }), { minLength: 2, maxLength: 6 });
  const property = fc.property(lists, ([queries, ...parts]) => {
    const index = parts.map((part) => distinctIds(column(part))).reduce(extendIndex, hashIds(column([])));
    const expected = [...new Set(parts.flat())];
    expect(valuesOf(index.ids)).toEqual(expected);
    expect([...locateIds(index, column([...queries, null]))]).toEqual([
      ...queries.map((each) => expected.indexOf(each)),
      -1,
    ]);
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});
