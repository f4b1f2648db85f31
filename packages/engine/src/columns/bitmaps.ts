// Converts between our byte a row and the bit a row of Arrow and DuckDB.

/** `length` bits, from bit `offset`, as a byte each. */
export function unpackBits(bits: Uint8Array, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let i = 0, at = offset; i < length; i++, at++) bytes[i] = (bits[at >> 3] >> (at & 7)) & 1;
  return bytes;
}

/** Zeros and ones as a bit each, padded to whole 64-bit words. */
export function packBits(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const bits = new Uint8Array(8 * Math.ceil(bytes.length / 64));
  for (let i = 0; i < bytes.length; i++) bits[i >> 3] |= bytes[i] << (i & 7);
  return bits;
}

/** A validity bitmap as a column's `valid`, which is absent when no row is null. */
export function validityOf(bits: Uint8Array, offset: number, length: number): Uint8Array | undefined {
  const valid = unpackBits(bits, offset, length);
  return valid.includes(0) ? valid : undefined;
}
