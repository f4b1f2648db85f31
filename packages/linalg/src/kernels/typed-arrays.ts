/** Every typed array that can live in kernel memory. The order is how a type is named between threads. */
export const TYPED_ARRAY_TYPES = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  BigInt64Array,
  BigUint64Array,
] as const;

/** An array of numbers of one width. */
export type TypedArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | BigInt64Array
  | BigUint64Array;

/** The constructor of a typed array, such as `Float64Array`. */
export interface TypedArrayType<T extends TypedArray> {
  readonly prototype: T;
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
}

/** The index in `TYPED_ARRAY_TYPES` of a view's type, or -1. A Buffer counts as a Uint8Array. */
export function typedArrayTypeIndex(view: ArrayBufferView): number {
  return TYPED_ARRAY_TYPES.findIndex((type) => view instanceof type);
}

/** The constructor that makes more arrays like this one. */
export function typedArrayTypeOf<T extends TypedArray>(array: T): TypedArrayType<T> {
  return TYPED_ARRAY_TYPES[typedArrayTypeIndex(array)] as unknown as TypedArrayType<T>;
}

/** `target.set(source, offset)`, for code that does not know which type the two share. */
export function copyInto<T extends TypedArray>(target: T, source: T, offset = 0): T {
  (target as Uint8Array).set(source as Uint8Array, offset);
  return target;
}

/** Arrays start on cache lines, so that threads writing neighbours never share one. */
export const ALIGNMENT = 64;

/** Rounds a size up to whole cache lines. */
export function alignUp(bytes: number): number {
  return Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
}
