import {
  applyFunction,
  defineColumnFunction,
  javaRegex,
  javaSplit,
  stringColumn,
  stringReader,
} from '@kindling/engine';
import type { DataFrame } from '@kindling/engine';
import { atLeast } from '../../params/constraints.js';
import { param, type ParamValues } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { textOf, WORDS } from './words.js';

const PARAMS = {
  ...UNARY_PARAMS,
  pattern: param.string("A regular expression, in Java's syntax.", { default: '\\s+' }),
  gaps: param.boolean('Whether the pattern matches the gaps between words, or the words themselves.', {
    default: true,
  }),
  minTokenLength: param.int('Shorter words are dropped.', { default: 1, constraint: atLeast(0) }),
  toLowercase: param.boolean('Whether to lower-case the text first.', { default: true }),
};

function splitAtGaps(text: string, regex: RegExp): string[] {
  const words = javaSplit(text, regex, 0);
  if (words.length > 1) while (words.at(-1) === '') words.pop();
  return words;
}

const tokenize = defineColumnFunction(
  import.meta.url,
  'feature.regexTokenize',
  ({ pattern, gaps, minTokenLength, toLowercase }: ParamValues<typeof PARAMS>) => {
    const regex = javaRegex(pattern, 'g');
    return (inputs) => {
      const column = textOf(inputs[0]);
      const { length, valid } = column;
      const read = stringReader(column);
      const offsets = new Int32Array(length + 1);
      const words: string[] = [];
      for (let row = 0; row < length; row++) {
        if (valid?.[row] !== 0) {
          const text = toLowercase ? read(row).toLowerCase() : read(row);
          for (const word of gaps ? splitAtGaps(text, regex) : (text.match(regex) ?? [])) {
            if (word.length >= minTokenLength) words.push(word);
          }
        }
        offsets[row + 1] = words.length;
      }
      return { type: 'array', length, offsets, items: stringColumn(words) };
    };
  },
);

/** Splits text into words by a regular expression. */
export class RegexTokenizer extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.RegexTokenizer',
      doc: 'Splits text into words by a regular expression.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { name } = paramField(this, df.schema, 'inputCol', ACCEPT.text);
    // A bad pattern is refused here, before any work.
    javaRegex(this.params.pattern);
    return addColumn(this, df, this.params.outputCol, applyFunction(tokenize, this.params, [name], { type: WORDS }));
  }
}
