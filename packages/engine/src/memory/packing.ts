// A value crosses threads as a few bytes that describe it, and blocks that hold its typed arrays.
// The bytes are: a header of 32-bit words, V8's serialisation of the value, and any arrays small enough to ride along.
import { Deserializer, Serializer } from 'node:v8';
import {
  alignUp,
  copyInto,
  ParamError,
  TYPED_ARRAY_TYPES,
  typedArrayTypeIndex,
  type TypedArray,
  type TypedArrayType,
} from '@kindling/linalg';
import { messageOf } from '../errors.js';
import type { Block } from './block.js';

/** A value whose arrays total at most this may carry them in its own bytes. */
export const MAX_INLINE_BYTES = 64 * 1024;

/** The `block` of an array that rides in the bytes. */
const INLINE = 0xffffffff;
const LEAD_WORDS = 2;
const ARRAY_WORDS = 4;

/** A value in transit. */
export interface Packed<Holder = Block> {
  readonly bytes: Uint8Array;
  readonly blocks: readonly Holder[];
}

/** A value with its typed arrays taken out. */
export interface Encoded {
  readonly shape: Uint8Array;
  readonly arrays: readonly TypedArray[];
  /** The room that the arrays take in a block. */
  readonly arrayBytes: number;
}

/** Where an array lies: an index into the value's blocks, and bytes from that block's start. */
export interface Placement {
  readonly block: number;
  readonly offset: number;
}

// Node documents these two hooks, but its types leave them out.
interface HostSerializer {
  _setTreatArrayBufferViewsAsHostObjects(flag: boolean): void;
}

class ArrayCollector extends Serializer {
  readonly arrays: TypedArray[] = [];

  _writeHostObject(value: ArrayBufferView): void {
    if (typedArrayTypeIndex(value) < 0) throw new Error(`a ${value.constructor.name} could not be cloned`);
    this.writeUint32(this.arrays.push(value as TypedArray) - 1);
  }
}

class ArrayRestorer extends Deserializer {
  arrayAt: ((index: number) => TypedArray) | undefined;

  _readHostObject(): TypedArray | undefined {
    return this.arrayAt?.(this.readUint32());
  }
}

/** The room that arrays take in a block. */
export function roomFor(arrays: readonly TypedArray[]): number {
  return arrays.reduce((total, array) => total + alignUp(array.byteLength), 0);
}

/** Takes a value apart. `what` names it if it holds something that cannot cross threads. */
export function encode(value: unknown, what: string): Encoded {
  const collector = new ArrayCollector();
  (collector as unknown as HostSerializer)._setTreatArrayBufferViewsAsHostObjects(true);
  collector.writeHeader();
  try {
    collector.writeValue(value);
  } catch (cause) {
    const cure = 'Use numbers, strings, lists, plain objects, maps and typed arrays.';
    throw new ParamError(`${what} cannot cross threads (${messageOf(cause).slice(0, 120)}). ${cure}`, { cause });
  }
  return { shape: collector.releaseBuffer(), arrays: collector.arrays, arrayBytes: roomFor(collector.arrays) };
}

/** An array's bytes, as a view. */
export function rawBytes(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** The bytes of a packed value. An array with no placement is copied into them. */
export function describe({ shape, arrays }: Encoded, placements: readonly (Placement | undefined)[]): Uint8Array {
  const headerWords = LEAD_WORDS + ARRAY_WORDS * arrays.length;
  let end = 4 * headerWords + shape.length;
  const inlineBytes = arrays.reduce((total, array, i) => total + (placements[i] ? 0 : array.byteLength), 0);
  const bytes = new Uint8Array(end + inlineBytes);
  const header = new Uint32Array(bytes.buffer, 0, headerWords);
  header.set([arrays.length, shape.length]);
  bytes.set(shape, 4 * headerWords);
  arrays.forEach((array, i) => {
    const { block, offset } = placements[i] ?? { block: INLINE, offset: end };
    header.set([typedArrayTypeIndex(array), array.length, block, offset], LEAD_WORDS + ARRAY_WORDS * i);
    if (block !== INLINE) return;
    bytes.set(rawBytes(array), end);
    end += array.byteLength;
  });
  return bytes;
}

function restore<Value>(bytes: Uint8Array, arrayAt: (entry: Uint32Array) => TypedArray): Value {
  const [count, shapeBytes] = new Uint32Array(bytes.buffer, bytes.byteOffset, LEAD_WORDS);
  const header = new Uint32Array(bytes.buffer, bytes.byteOffset, LEAD_WORDS + ARRAY_WORDS * count);
  const restorer = new ArrayRestorer(bytes.subarray(header.byteLength, header.byteLength + shapeBytes));
  restorer.arrayAt = (index) => arrayAt(header.subarray(LEAD_WORDS + ARRAY_WORDS * index));
  restorer.readHeader();
  return restorer.readValue();
}

/** A value with every array empty, which needs none of its blocks. */
export function outline<Value>(bytes: Uint8Array): Value {
  return restore(bytes, () => new Uint8Array(0));
}

/**
 * Puts a value together from its bytes, which must start on a multiple of four, and the contents of its blocks.
 * Its arrays are views on those contents, unless `copy` is set.
 */
export function unpack<Value>(bytes: Uint8Array, contents: readonly Uint8Array[], copy = false): Value {
  return restore(bytes, (entry) => {
    const type = TYPED_ARRAY_TYPES[entry[0]] as TypedArrayType<TypedArray>;
    const [length, block, offset] = [entry[1], entry[2], entry[3]];
    if (block === INLINE) {
      const array = new type(length);
      rawBytes(array).set(bytes.subarray(offset, offset + array.byteLength));
      return array;
    }
    const view = new type(contents[block].buffer, contents[block].byteOffset + offset, length);
    return copy ? copyInto(new type(length), view) : view;
  });
}
