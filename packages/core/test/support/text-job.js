// One small job, for tests that stop a fit in one process and go on in another. Stored checkpoints depend on it.
const WORDS = ['red', 'green', 'blue', 'cold', 'warm', 'wet', 'dry'];

/** Its rows. */
export const ROWS = Array.from({ length: 60 }, (_, i) => ({
  text: [i % 7, (i * i) % 5, (i * 3) % 4].map((word) => WORDS[word]).join(' '),
  label: Number((i % 7) + (i % 3) > 3),
}));

/** Its pipeline, made of the classes of `ml`. */
export function textPipeline(ml, params = {}) {
  const tokenizer = new ml.Tokenizer({ inputCol: 'text' });
  const hashing = new ml.HashingTF({ inputCol: tokenizer.get('outputCol'), numFeatures: 16 });
  const featuresCol = hashing.get('outputCol');
  const learner = new ml.LogisticRegression({ featuresCol, regParam: 0.01, maxIter: 8, tol: 0, ...params });
  return new ml.Pipeline({ stages: [tokenizer, hashing, learner] });
}
