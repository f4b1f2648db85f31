// Inference stops well short of convergence, so its answer depends a little on where it starts. To give Spark's
// answers, it starts from the very numbers that Spark draws.
import { seedParam } from '../../params/shared-params.js';
import { drawGamma, type RandomSource } from '../../statistics/draws.js';

/** Spark reads the model's seed before any is set, so it is always the class's default. */
const SEED = Number(seedParam('clustering.LocalLDAModel').default);

/** Doubles from 32-bit words, as Commons Math makes them. */
function sourceOf(nextWord: () => number): RandomSource {
  const uniform = (): number => ((nextWord() >>> 6) * 2 ** 26 + (nextWord() >>> 6)) / 2 ** 52;
  let spare: number[] = [];
  const normal = (): number => {
    if (spare.length === 0) {
      const [angle, radius] = [2 * Math.PI * uniform(), Math.sqrt(-2 * Math.log(uniform()))];
      spare = [radius * Math.sin(angle), radius * Math.cos(angle)];
    }
    return spare.pop() ?? 0;
  };
  return { uniform, normal };
}

/** The gamma from which every document starts: `k` draws of mean 1. */
export async function sparkStart(k: number, shape: number): Promise<Float64Array> {
  const { MersenneTwister19937 } = (await import('random-js')).default;
  const twister = MersenneTwister19937.seedWithArray([SEED >> 31, SEED]);
  const source = sourceOf(() => twister.next());
  return Float64Array.from({ length: k }, () => drawGamma(source, shape) / shape);
}
