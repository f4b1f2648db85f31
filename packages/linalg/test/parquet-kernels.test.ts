import { parquetKernels, withScratch } from '@kindling/linalg';
import fc from 'fast-check';
import { expect, it } from 'vitest';

/** One bit-packed run, written a bit at a time. It holds whole groups of eight values. */
function packedRun(values: number[], width: number): Uint8Array {
  const groups = Math.ceil(values.length / 8);
  const bytes = new Uint8Array(1 + groups * width);
  bytes[0] = 2 * groups + 1;
  for (let bit = 0; bit < values.length * width; bit++) {
    bytes[1 + (bit >> 3)] |= ((values[Math.floor(bit / width)] >> (bit % width)) & 1) << (bit & 7);
  }
  return bytes;
}

function read(run: Uint8Array, width: number, skip: number, count: number, limit: number): number[] | undefined {
  return withScratch((scratch) => {
    const bytes = scratch.empty(Uint8Array, run.length + 16).fill(255);
    bytes.set(run);
    const [state, out] = [scratch.zeros(Int32Array, 4), scratch.empty(Int32Array, count + 4)];
    const { readRuns } = scratch.kernels(parquetKernels);
    const isWhole = readRuns(bytes.byteOffset, run.length, width, state.byteOffset, skip, count, limit, out.byteOffset);
    return isWhole ? [...out.subarray(0, count)] : undefined;
  });
}

it.each(Array.from({ length: 31 }, (_, width) => width))(
  'unpacks values of %i bits from any place, and refuses one outside the dictionary',
  (width) => {
    const lists = fc.array(fc.nat(2 ** width - 1), { minLength: 9, maxLength: 60, size: 'max' });
    const property = fc.property(lists, fc.nat(8), (values, skip) => {
      const [run, wanted] = [packedRun(values, width), values.slice(skip)];
      expect(read(run, width, skip, wanted.length, Math.max(...wanted) + 1)).toEqual(wanted);
      expect(read(run, width, skip, wanted.length, Math.max(...wanted))).toBeUndefined();
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  },
);
