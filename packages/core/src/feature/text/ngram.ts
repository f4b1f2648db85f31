import { applyFunction, checkItemCount, defineColumnFunction, type DataFrame } from '@kindling/engine';
import { atLeast } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { filterItems, listsOf, textOf, WORDS } from './words.js';

const PARAMS = {
  ...UNARY_PARAMS,
  n: param.int('How many words make an n-gram.', { default: 2, constraint: atLeast(1) }),
};
const SPACE = 32;

const joinWords = defineColumnFunction(import.meta.url, 'feature.ngrams', (n: number) => (inputs) => {
  const lists = listsOf(inputs[0]);
  const { valid } = lists.items;
  const { length, offsets, items } = valid ? filterItems(lists, (at) => valid[at] === 1) : lists;
  const words = textOf(items);
  const rowEnds = new Int32Array(length + 1);
  let total = 0;
  for (let row = 0; row < length; row++) {
    const count = Math.max(0, offsets[row + 1] - offsets[row] - n + 1);
    rowEnds[row + 1] = rowEnds[row] + count;
    for (let at = offsets[row]; at < offsets[row] + count; at++)
      total += words.offsets[at + n] - words.offsets[at] + n - 1;
  }
  checkItemCount(total);
  const [bytes, gramEnds] = [new Uint8Array(total), new Int32Array(rowEnds[length] + 1)];
  for (let row = 0, used = 0, grams = 0; row < length; row++) {
    for (let first = offsets[row]; first + n <= offsets[row + 1]; first++) {
      for (let word = first; word < first + n; word++) {
        if (word > first) bytes[used++] = SPACE;
        for (let at = words.offsets[word], end = words.offsets[word + 1]; at < end; at++)
          bytes[used++] = words.bytes[at];
      }
      gramEnds[++grams] = used;
    }
  }
  const grams = { type: 'string', length: rowEnds[length], offsets: gramEnds, bytes } as const;
  return { type: 'array', length, offsets: rowEnds, items: grams };
});

/** Joins each run of n neighbouring words with spaces. */
export class NGram extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.NGram',
      doc: 'Joins each run of n neighbouring words with spaces.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { name } = paramField(this, df.schema, 'inputCol', ACCEPT.words);
    return addColumn(this, df, this.params.outputCol, applyFunction(joinWords, this.params.n, [name], { type: WORDS }));
  }
}
