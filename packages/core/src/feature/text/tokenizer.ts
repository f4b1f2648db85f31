import { applyFunction, defineColumnFunction, stringColumn, stringReader } from '@kindling/engine';
import type { ArrayColumn, BytesColumn, DataFrame } from '@kindling/engine';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { textOf, WORDS } from './words.js';

/** 1 for the JVM's white space, which is ASCII's alone. */
const IS_SPACE = Uint8Array.from({ length: 256 }, (_, byte) => Number(byte === 32 || (byte >= 9 && byte <= 13)));
const ASCII_LOWER = Uint8Array.from({ length: 256 }, (_, byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));

/** Lower-cases the rows that go beyond ASCII, where a letter's length may change. The rest are left to `split`. */
function lowerWideRows(text: BytesColumn): BytesColumn {
  const { length, offsets, bytes, valid } = text;
  const read = stringReader(text);
  const wide: number[] = [];
  for (let row = 0; row < length; row++) {
    let bits = 0;
    for (let at = offsets[row], end = offsets[row + 1]; at < end; at++) bits |= bytes[at];
    if (bits >= 128) wide.push(row);
  }
  const lowered = stringColumn(wide.map((row) => read(row).toLowerCase()));
  const out = new Uint8Array(bytes.length + lowered.bytes.length);
  const ends = new Int32Array(length + 1);
  for (let row = 0, next = 0; row < length; row++) {
    const [source, at] = row === wide[next] ? [lowered, next++] : [text, row];
    const piece = source.bytes.subarray(source.offsets[at], source.offsets[at + 1]);
    out.set(piece, ends[row]);
    ends[row + 1] = ends[row] + piece.length;
  }
  return { type: 'string', length, valid, offsets: ends, bytes: out };
}

/** How many bytes are white space, and whether any is beyond ASCII. */
function survey(bytes: Uint8Array, end: number): { spaces: number; wide: boolean } {
  let [spaces, bits] = [0, 0];
  for (let at = 0; at < end; at++) {
    spaces += IS_SPACE[bytes[at]];
    bits |= bytes[at];
  }
  return { spaces, wide: bits >= 128 };
}

/** As Java's `split("\\s")`: empty words stay, but for those at the end; and "" is one empty word. */
function split({ length, offsets, bytes, valid }: BytesColumn, spaces: number): ArrayColumn {
  const letters = new Uint8Array(offsets[length] - spaces + 1);
  const wordEnds = new Int32Array(spaces + length + 2);
  const rowEnds = new Int32Array(length + 1);
  let used = 0;
  let words = 0;
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    let end = offsets[row + 1];
    while (end > start && IS_SPACE[bytes[end - 1]] === 1) end--;
    if ((valid === undefined || valid[row] === 1) && (end > start || start === offsets[row + 1])) {
      // Both writes happen for every byte, because a branch on white space is too hard to predict.
      for (let at = start; at < end; at++) {
        const space = IS_SPACE[bytes[at]];
        letters[used] = ASCII_LOWER[bytes[at]];
        wordEnds[words + 1] = used;
        used += 1 - space;
        words += space;
      }
      wordEnds[++words] = used;
    }
    rowEnds[row + 1] = words;
  }
  const items = { offsets: wordEnds.subarray(0, words + 1), bytes: letters.subarray(0, used) };
  return { type: 'array', length, offsets: rowEnds, items: { type: 'string', length: words, ...items } };
}

const tokenize = defineColumnFunction(import.meta.url, 'feature.tokenize', () => (inputs) => {
  const text = textOf(inputs[0]);
  const { spaces, wide } = survey(text.bytes, text.offsets[text.length]);
  return split(wide ? lowerWideRows(text) : text, spaces);
});

/** Lower-cases text and splits it at white space. */
export class Tokenizer extends Transformer<typeof UNARY_PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.Tokenizer',
      doc: 'Lower-cases text and splits it at white space.',
      params: UNARY_PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { name } = paramField(this, df.schema, 'inputCol', ACCEPT.text);
    return addColumn(this, df, this.params.outputCol, applyFunction(tokenize, undefined, [name], { type: WORDS }));
  }
}
