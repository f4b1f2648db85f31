import { sortDoubles, withScratch } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, it } from 'vitest';

it('sorts doubles as the built-in sort does', () => {
  const kinds = [fc.double({ noNaN: true }), fc.integer({ min: -3, max: 3 }), fc.constantFrom(-0, Infinity, -Infinity)];
  const lists = fc.oneof(...[...kinds, fc.oneof(...kinds)].map((kind) => fc.array(kind, { size: 'medium' })));
  const check = (values: number[]) =>
    withScratch((scratch) => {
      const sorted = sortDoubles(scratch, scratch.put(Float64Array.from(values)));
      expect([...sorted]).toEqual([...Float64Array.from(values).sort()]);
    });
  fc.assert(fc.property(lists, check), { seed: 1, numRuns: 200 });
});
