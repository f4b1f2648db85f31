// Loads apache-arrow on first use, as it is slow to load, and gives it the codecs that it lacks.
import type * as Arrow from 'apache-arrow';

/** The library's exports. */
export type ArrowLibrary = typeof Arrow;

/** The library, able to read LZ4 and ZSTD bodies. A codec that the program has registered itself is kept. */
export async function loadArrow(): Promise<ArrowLibrary> {
  const [arrow, lz4, zstd] = await Promise.all([import('apache-arrow'), import('lz4js'), import('fzstd')]);
  const { compressionRegistry: registry, CompressionType } = arrow;
  // The library views the result as wider numbers, so it must start a buffer of its own.
  const aligned = (bytes: Uint8Array): Uint8Array => (bytes.byteOffset === 0 ? bytes : bytes.slice());
  if (!registry.get(CompressionType.LZ4_FRAME))
    registry.set(CompressionType.LZ4_FRAME, { decode: (bytes) => aligned(lz4.decompress(bytes)) });
  if (!registry.get(CompressionType.ZSTD))
    registry.set(CompressionType.ZSTD, { decode: (bytes) => aligned(zstd.decompress(bytes)) });
  return arrow;
}
