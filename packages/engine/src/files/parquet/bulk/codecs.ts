// The compressions of Parquet pages that the executors undo. Each library is loaded on first use.
import { gunzipSync } from 'node:zlib';

/** Undoes a compression. The result should have `size` bytes, which the caller checks. */
export type Expand = (bytes: Uint8Array, size: number) => Uint8Array;

const LOADERS = {
  UNCOMPRESSED: async (): Promise<Expand> => (bytes) => new Uint8Array(bytes),
  GZIP: async (): Promise<Expand> => (bytes, size) => gunzipSync(bytes, { maxOutputLength: size }),
  async SNAPPY(): Promise<Expand> {
    const [{ snappyUncompressor }, { readVarInt }] = await Promise.all([
      import('hysnappy'),
      import('hyparquet/src/thrift.js'),
    ]);
    const expand = snappyUncompressor();
    return (bytes, size) => {
      // The library would pad a shorter result with what an earlier page left.
      const stated = readVarInt({ view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 });
      return stated === size ? expand(bytes, size) : new Uint8Array(0);
    };
  },
  async ZSTD(): Promise<Expand> {
    const { default: zstd } = await import('@foxglove/wasm-zstd');
    await zstd.isLoaded;
    return zstd.decompress;
  },
};

/** A compression, by Parquet's name for it. */
export type Codec = keyof typeof LOADERS;

const loaded: Partial<Record<Codec, Promise<Expand>>> = {};

/** Whether the executors can undo a compression. */
export function isCodec(name: string): name is Codec {
  return Object.hasOwn(LOADERS, name);
}

/** The function that undoes a compression, into memory of its own. */
export function loadCodec(codec: Codec): Promise<Expand> {
  return (loaded[codec] ??= LOADERS[codec]());
}
