import { totalmem } from 'node:os';
import { ParamError } from '@kindling/linalg';
import { quote } from '../messages.js';

const UNITS = 'bkmgt';
const DEFAULT_SHARE = 0.6;
const MIN_LIMIT_BYTES = 2 ** 20;

/** Such as `1.5 GiB`. */
export function formatBytes(bytes: number): string {
  return bytes >= 2 ** 30 ? `${(bytes / 2 ** 30).toFixed(1)} GiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

/** A memory limit in bytes: as given, with Spark's binary units, or else a share of the machine or container. */
export function memoryLimitOf(limit: number | string | undefined): number {
  if (limit === undefined) {
    return Math.floor(DEFAULT_SHARE * Math.min(totalmem(), process.constrainedMemory() || Infinity));
  }
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?|b)?$/.exec(String(limit).trim().toLowerCase());
  const bytes = match ? Math.floor(Number(match[1]) * 1024 ** UNITS.indexOf(match[2] ?? 'b')) : NaN;
  if (bytes >= MIN_LIMIT_BYTES) return bytes;
  throw new ParamError(`memoryLimit must be at least 1 MiB, in bytes or as in "512m" or "4g", not ${quote(limit)}.`);
}
