import { applyFunction, defineAggregator, defineColumnFunction, encodeDictionary, quote } from '@kindling/engine';
import type { Batch, DataFrame, Field, Schema } from '@kindling/engine';
import { DataError, ParamError } from '@kindling/linalg';
import { atLeast } from '../../params/constraints.js';
import { checkParam, param, type ParamOptions, type ParamSpec } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import type { StageReader } from '../../persistence/stage-reader.js';
import type { StageWriter } from '../../persistence/stage-writer.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { Estimator } from '../../pipeline/estimator.js';
import { Model } from '../../pipeline/model.js';
import { defineStage } from '../../pipeline/registry.js';
import { compareText, countCodes, DISTINCT_STRINGS, mergeTallies, type Tally } from '../tallies.js';
import { countTerms, type CountRules } from './term-counts.js';
import { listsOf, textOf, WORDS } from './words.js';

const amount = (doc: string, fallback: number): ParamSpec<number> =>
  param.double(`${doc}: a count or, below 1, a share.`, { default: fallback, constraint: atLeast(0) });

const PARAMS = {
  ...UNARY_PARAMS,
  vocabSize: param.int('The most words to keep, commonest first.', { default: 2 ** 18, constraint: atLeast(1) }),
  minDF: amount('The fewest rows that a word must be in', 1),
  maxDF: amount('The most rows that a word may be in', 2 ** 63),
  minTF: amount("How much of a row's words a word must be, to be counted there", 1),
  binary: param.boolean('Whether every count above 0 becomes 1.', { default: false }),
};

/** Its counts are how often each word occurs, and in how many rows. */
interface WordTally extends Tally {
  readonly numRows: number;
}

const tallyWords = defineAggregator(import.meta.url, 'feature.tallyWords', {
  add({ columns, numRows }: Batch): WordTally {
    const { offsets, items } = listsOf(columns[0]);
    const { values, codes } = encodeDictionary(textOf(items));
    const [rowCounts, lastRows] = [new Float64Array(values.length), new Int32Array(values.length).fill(-1)];
    for (let row = 0; row < numRows; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        if (codes[at] < 0 || lastRows[codes[at]] === row) continue;
        lastRows[codes[at]] = row;
        rowCounts[codes[at]]++;
      }
    }
    return { values, counts: [countCodes(codes, values.length), rowCounts], numRows };
  },
  merge: (left, right) => ({ ...mergeTallies(left, right), numRows: left.numRows + right.numRows }),
});

const countWords = defineColumnFunction(
  import.meta.url,
  'feature.countWords',
  ({ vocabulary, ...rules }: CountRules & { vocabulary: readonly string[] }) => {
    const slots = new Map(vocabulary.map((word, slot) => [word, slot]));
    return (inputs, context) => {
      const { offsets, items } = listsOf(inputs[0]);
      const { values, codes } = encodeDictionary(textOf(items));
      const slotOf = values.map((word) => slots.get(word) ?? rules.size);
      for (let at = 0; at < codes.length; at++) codes[at] = codes[at] < 0 ? rules.size : slotOf[codes[at]];
      return countTerms(context.workspace(offsets), offsets, codes, rules);
    };
  },
);

/** Learns a vocabulary, and counts each row's words by it. Equally common words go in alphabetical order. */
export class CountVectorizer extends Estimator<typeof PARAMS, CountVectorizerModel> {
  static {
    defineStage(this, {
      sparkClass: 'feature.CountVectorizer',
      doc: "Learns a vocabulary, and counts each row's words by it.",
      params: PARAMS,
    });
  }

  /** @internal */
  protected outputFields(schema: Schema): Field[] {
    paramField(this, schema, 'inputCol', ACCEPT.words);
    return [{ name: this.params.outputCol, type: 'vector' }];
  }

  /** @internal */
  protected async train(df: DataFrame): Promise<CountVectorizerModel> {
    const { minDF, maxDF, vocabSize } = this.params;
    const name = this.required('inputCol');
    const { values, counts, numRows } = await df.select(name).partitions().treeAggregate(tallyWords, undefined);
    const [occurrences, rowCounts] = counts;
    const [least, most] = [minDF, maxDF].map((limit) => (limit >= 1 ? limit : limit * numRows));
    if (numRows > 0 && least > most) {
      throw new ParamError(`CountVectorizer's minDF (${least} rows) is above its maxDF (${most} rows). Lower minDF.`);
    }
    const kept = [...values.keys()].filter((word) => rowCounts[word] >= least && rowCounts[word] <= most);
    if (kept.length === 0) {
      throw new DataError(
        `No word of column ${quote(name)} is within minDF and maxDF. Check the text, or widen those.`,
      );
    }
    kept.sort((left, right) => occurrences[right] - occurrences[left] || compareText(values[left], values[right]));
    return new CountVectorizerModel(Object.freeze(kept.slice(0, vocabSize).map((word) => values[word])));
  }
}

/** Counts each row's words by a vocabulary. */
export class CountVectorizerModel extends Model<typeof PARAMS, readonly string[]> {
  static {
    defineStage(this, {
      sparkClass: 'feature.CountVectorizerModel',
      doc: "Counts each row's words by a vocabulary.",
      params: PARAMS,
    });
  }

  /** A model with a vocabulary of your own. */
  static fromVocabulary(vocabulary: readonly string[], options?: ParamOptions<typeof PARAMS>): CountVectorizerModel {
    const words = checkParam('CountVectorizerModel', 'vocabulary', DISTINCT_STRINGS, vocabulary);
    return new CountVectorizerModel(words as string[], options);
  }

  /** @internal */
  static override async restore(saved: StageReader): Promise<CountVectorizerModel> {
    return new CountVectorizerModel(
      Object.freeze((await saved.row<{ vocabulary: string[] }>(['vocabulary'])).vocabulary),
    );
  }

  /** The word of each slot. */
  get vocabulary(): readonly string[] {
    return this.data;
  }

  /** @internal */
  override async write(out: StageWriter): Promise<void> {
    await out.rows([{ name: 'vocabulary', type: WORDS }], [{ vocabulary: this.data }]);
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { outputCol, binary, minTF } = this.params;
    const { name } = paramField(this, df.schema, 'inputCol', ACCEPT.words);
    const size = this.data.length;
    const rules = { vocabulary: this.data, size, binary, minTF };
    return addColumn(
      this,
      df,
      outputCol,
      applyFunction(countWords, rules, [name], { type: 'vector', metadata: { size } }),
    );
  }
}
