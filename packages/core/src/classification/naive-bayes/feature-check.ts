import { quote, type VectorColumn } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import type { NaiveBayesType } from './params.js';

/** Refuses a value that this type of model cannot take. */
export function checkFeatures(features: VectorColumn, modelType: NaiveBayesType, name: string): void {
  const { values } = features;
  const least = modelType === 'gaussian' ? -Number.MAX_VALUE : 0;
  let at = 0;
  if (modelType === 'bernoulli') while (at < values.length && values[at] * (values[at] - 1) === 0) at++;
  else while (at < values.length && values[at] >= least && values[at] < Infinity) at++;
  if (at === values.length) return;
  const slot = features.type === 'dense' ? at % features.size : features.indices[at];
  const demand = !Number.isFinite(values[at])
    ? 'finite values. Fill the gaps with Imputer, or filter such rows out.'
    : modelType === 'bernoulli'
      ? 'zeros and ones. Set binary on HashingTF or CountVectorizer, or use another modelType.'
      : 'counts, which cannot be negative. Use modelType "gaussian", or rescale with MinMaxScaler.';
  throw new DataError(
    `Column ${quote(name)} has ${values[at]} in slot ${slot}, but ${modelType} naive Bayes needs ${demand}`,
  );
}
