import { CountVectorizerModel } from 'kindling-ml';
import { expect, it } from 'vitest';

it('a model from a given vocabulary counts those words alone, in that order', () => {
  const model = CountVectorizerModel.fromVocabulary(['b', 'a'], { inputCol: 'words', outputCol: 'counts' });
  expect([...model.transformRow({ words: ['a', 'c', 'a', 'b'] }).counts.toArray()]).toEqual([1, 2]);
  expect(() => CountVectorizerModel.fromVocabulary(['a', 'a'])).toThrow(/vocabulary/);
});
