import { randomInt } from 'node:crypto';
import { ParamError, type Seed } from '@kindling/linalg';
import { quote } from '../messages.js';

/** The seed given, checked, or else a random one. It is drawn when the plan is built, so every action sees the same rows. */
export function seedOrRandom(seed: Seed | undefined): Seed {
  if (seed === undefined) return randomInt(2 ** 31);
  if (typeof seed === 'bigint') return BigInt.asIntN(64, seed);
  if (Number.isSafeInteger(seed)) return seed + 0;
  throw new ParamError(`A seed must be a whole number, not ${quote(seed)}.`);
}
