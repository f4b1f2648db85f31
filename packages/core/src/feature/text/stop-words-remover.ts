import { applyFunction, defineColumnFunction, encodeDictionary, quote, type DataFrame } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { satisfying } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { MULTI_COLUMN_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, inputField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { columnPairs } from '../column-pairs.js';
import { ENGLISH_STOP_WORDS } from './english-stop-words.js';
import { filterItems, listsOf, textOf, WORDS } from './words.js';

const PARAMS = {
  ...MULTI_COLUMN_PARAMS,
  stopWords: param.strings("The words to remove. The default is Spark's English list.", {
    default: ENGLISH_STOP_WORDS,
  }),
  caseSensitive: param.boolean('Whether case must match too.', { default: false }),
  locale: param.string('Whose rules of case apply, such as "tr" or "en_US".', {
    default: 'en_US',
    constraint: satisfying('a locale such as "en_US"', (locale) => /^([a-z]{2,3}(_.*)?)?$/.test(locale)),
  }),
};

interface Rules {
  readonly stopWords: readonly string[];
  readonly caseSensitive: boolean;
  readonly locale: string;
}

function caseFolder({ caseSensitive, locale }: Rules): (word: string) => string {
  if (caseSensitive) return (word) => word;
  // Only these languages have rules of their own, and the general method is far faster.
  const language = /^(tr|az|lt)(?=_|$)/.exec(locale)?.[0];
  return language ? (word) => word.toLocaleLowerCase(language) : (word) => word.toLowerCase();
}

const removeWords = defineColumnFunction(import.meta.url, 'feature.removeStopWords', (rules: Rules) => {
  const fold = caseFolder(rules);
  const stopWords = new Set(rules.stopWords.map(fold));
  return (inputs) => {
    const lists = listsOf(inputs[0]);
    const items = textOf(lists.items);
    const { values, codes } = encodeDictionary(items);
    const isStopWord = values.map((word) => stopWords.has(fold(word)));
    return filterItems({ ...lists, items }, (at) => codes[at] < 0 || !isStopWord[codes[at]]);
  };
});

/** Removes common words from lists of words. */
export class StopWordsRemover extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.StopWordsRemover',
      doc: 'Removes common words from lists of words.',
      params: PARAMS,
    });
  }

  /** The built-in list for a language. There is one for English. */
  static loadDefaultStopWords(language: string): string[] {
    if (language === 'english') return [...ENGLISH_STOP_WORDS];
    throw new ParamError(
      `The only built-in stop words are "english", not ${quote(language)}. Set stopWords to a list.`,
    );
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { stopWords, caseSensitive, locale } = this.params;
    return columnPairs(this).reduce((current, { role, input, output }) => {
      inputField(this, df.schema, role, input, ACCEPT.words);
      const kept = applyFunction(removeWords, { stopWords, caseSensitive, locale }, [input], { type: WORDS });
      return addColumn(this, current, output, kept);
    }, df);
  }
}
