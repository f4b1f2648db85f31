import { applyFunction, defineColumnFunction, stringColumn, stringReader } from '@kindling/engine';
import type { ArrayColumn, BytesColumn, DataFrame } from '@kindling/engine';
import { textKernels, type KernelSpace } from '@kindling/linalg';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { textOf, WORDS } from './words.js';

/** The kernel writes whole SIMD registers. */
const SPARE_BYTES = 16;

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

function split(
  space: KernelSpace,
  { length, offsets, valid }: BytesColumn,
  bytes: Uint8Array,
  spaces: number,
): ArrayColumn {
  const rowEnds = space.output(Int32Array, length + 1);
  const wordEnds = space.output(Int32Array, spaces + length + 1);
  const letters = space.output(Uint8Array, offsets[length] - spaces + SPARE_BYTES);
  const outputs = [rowEnds.byteOffset, wordEnds.byteOffset, letters.byteOffset] as const;
  const rows = [bytes.byteOffset, space.put(offsets).byteOffset, valid ? space.put(valid).byteOffset : 0] as const;
  const count = space.kernels(textKernels).splitWords(...outputs, ...rows, length);
  const words = { offsets: wordEnds.subarray(0, count + 1), bytes: letters.subarray(0, wordEnds[count]) };
  return { type: 'array', length, offsets: rowEnds, items: { type: 'string', length: count, ...words } };
}

const tokenize = defineColumnFunction(import.meta.url, 'feature.tokenize', () => (inputs, context) => {
  const text = textOf(inputs[0]);
  const space = context.workspace(text.bytes);
  const bytes = space.put(text.bytes);
  const spaces = space.kernels(textKernels).countSpaces(bytes.byteOffset, text.offsets[text.length]);
  if (spaces >= 0) return split(space, text, bytes, spaces);
  const lowered = lowerWideRows(text);
  return split(space, lowered, space.put(lowered.bytes), ~spaces);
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
