import { sumOf } from '@kindling/linalg';
import { defineTask, type Shared } from '@kindling/engine';
import type { FeatureBins } from './layout.js';
import type { Sample } from './survey.js';
import { chooseThresholds } from './thresholds.js';

interface FindBinsArgs {
  readonly samples: Shared<readonly Sample[]>;
  readonly maxBins: number;
  /** The number of categories of each categorical feature. */
  readonly categorical: ReadonlyMap<number, number>;
  readonly gaps: ReadonlySet<number>;
}

/** What the sample holds of one feature, apart from zeros. */
interface Seen {
  readonly values: number[];
  readonly weights: number[];
  missingRows: number;
  missingWeight: number;
}

/** Sorts the sample's values by feature, for the features `from` to `to`. */
function collectValues(samples: readonly Sample[], from: number, to: number): (Seen | undefined)[] {
  const seen = new Array<Seen | undefined>(to - from).fill(undefined);
  for (const { features, weights } of samples) {
    const indices = features.type === 'sparse' ? features.indices : undefined;
    for (let row = 0; row < features.length; row++) {
      const first = row * features.size;
      const start = features.type === 'sparse' ? features.offsets[row] : first + from;
      const end = features.type === 'sparse' ? features.offsets[row + 1] : first + to;
      for (let at = start; at < end; at++) {
        const feature = indices ? indices[at] : at - first;
        const value = features.values[at];
        if (value === 0 || feature < from || feature >= to) continue;
        const own = (seen[feature - from] ??= { values: [], weights: [], missingRows: 0, missingWeight: 0 });
        if (Number.isNaN(value)) {
          own.missingRows++;
          own.missingWeight += weights ? weights[row] : 1;
        } else {
          own.values.push(value);
          if (weights) own.weights.push(weights[row]);
        }
      }
    }
  }
  return seen;
}

/** Gives the bins of those features in a range that can be split. */
export const findBins = defineTask(
  import.meta.url,
  'trees.findBins',
  ([from, to]: readonly number[], args: FindBinsArgs, context): FeatureBins[] => {
    const samples = context.read(args.samples);
    const weighted = samples.some(({ weights }) => weights);
    const numRows = sumOf(samples.map(({ features }) => features.length));
    const sampleWeight = weighted ? samples.reduce((sum, { weights }) => sumOf(weights ?? [], sum), 0) : numRows;

    const thresholdsOf = ({ values, weights, missingRows, missingWeight }: Seen): number[] => {
      context.checkAborted();
      const totalWeight = sampleWeight - missingWeight;
      const hasZeros = values.length + missingRows < numRows;
      const zeroWeight = hasZeros ? totalWeight - (weighted ? sumOf(weights) : values.length) : undefined;
      const sample = { values: new Float64Array(values), weights: weighted ? new Float64Array(weights) : undefined };
      return chooseThresholds({ ...sample, zeroWeight, totalWeight }, args.maxBins);
    };

    return collectValues(samples, from, to).flatMap((seen, offset) => {
      const feature = from + offset;
      const [numCategories, hasMissing] = [args.categorical.get(feature) ?? 0, args.gaps.has(feature)];
      const thresholds = seen && numCategories === 0 ? thresholdsOf(seen) : [];
      const splits = numCategories > 0 || thresholds.length > 0 || hasMissing;
      return splits ? [{ feature, numCategories, thresholds, hasMissing }] : [];
    });
  },
);
