// The stages that turn raw columns into one vector. They are all Spark's own, and are saved with the model.
import {
  CountVectorizer,
  IDF,
  Imputer,
  OneHotEncoder,
  QuantileDiscretizer,
  RegexTokenizer,
  StandardScaler,
  StringIndexer,
  VectorAssembler,
  type PipelineStage,
} from '@kindling/core';
import type { ColumnProfile } from '../data/profile.js';
import { counted } from '../terminal/format.js';
import { NUM_BINS } from './bins.js';
import { deriveColumns, sqlName } from './derive.js';
import type { Role } from './roles.js';

/** What a family of learners wants of its features. */
export interface Encoding {
  /** `kept` leaves gaps as they are; the others fill them with the median first. */
  readonly numbers: 'kept' | 'filled' | 'scaled' | 'binned';
  readonly oneHot: boolean;
  readonly words: 'counts' | 'tf-idf';
  readonly vocabSize: number;
}

const WORD_GAPS = '[^\\p{L}\\p{M}\\p{N}]+';
const TIME_PARTS = {
  timestamp: { hour: 'hour', weekday: 'dayofweek' },
  date: { month: 'month', weekday: 'dayofweek' },
};
/** With fewer rows than this, even a word that appears once is kept. */
const MIN_ROWS_TO_DROP_WORDS = 1000;

const suffixed = (names: readonly string[], suffix: string): string[] => names.map((name) => `${name}__${suffix}`);

/** Gathers columns by role, then gives the stages for all of them. */
export class Preparation {
  /** The columns that were taken as numbers. */
  readonly numberProfiles: ColumnProfile[] = [];
  readonly #encoding: Encoding;
  readonly #derived: Record<string, string> = {};
  readonly #numbers: string[] = [];
  readonly #categories: string[] = [];
  readonly #vectors: string[] = [];
  readonly #textStages: PipelineStage[] = [];

  constructor(encoding: Encoding) {
    this.#encoding = encoding;
  }

  /** Takes a column, and says what will be done with it. */
  add(profile: ColumnProfile, role: Role): string {
    const { name } = profile;
    if (role === 'number') return this.#addNumber(profile);
    if (role === 'category') return this.#addCategory(profile);
    if (role === 'text') return this.#addText(profile);
    if (role === 'vector') {
      this.#vectors.push(name);
      return 'vector';
    }
    for (const [part, sqlFunction] of Object.entries(TIME_PARTS[role])) {
      this.#derived[`${name}__${part}`] = `${sqlFunction}(${sqlName(name)})`;
      (this.#encoding.oneHot ? this.#categories : this.#numbers).push(`${name}__${part}`);
    }
    return `${role}: its ${Object.keys(TIME_PARTS[role]).join(' and ')}`;
  }

  /** The stages, and the column of features that they give, which is `outputCol` unless the data has one ready. */
  build(outputCol: string): { stages: PipelineStage[]; featuresCol: string } {
    const stages: PipelineStage[] = [...deriveColumns(this.#derived), ...this.#textStages];
    const inputCols = [...this.#encodeNumbers(stages), ...this.#encodeCategories(stages), ...this.#vectors];
    if (inputCols.length === 1 && this.#vectors.length === 1) return { stages, featuresCol: inputCols[0] };
    const handleInvalid = this.#encoding.numbers === 'kept' ? 'keep' : 'error';
    return {
      stages: [...stages, new VectorAssembler({ inputCols, outputCol, handleInvalid })],
      featuresCol: outputCol,
    };
  }

  #addNumber(profile: ColumnProfile): string {
    const { name, missing } = profile;
    this.#numbers.push(name);
    this.numberProfiles.push(profile);
    const { numbers } = this.#encoding;
    const form = { kept: '', filled: '', scaled: ', standardised', binned: `, in up to ${NUM_BINS} bins` }[numbers];
    const gaps = `; ${counted(missing, 'gap')} ${numbers === 'kept' ? 'left to the trees' : 'filled with the median'}`;
    return `number${form}${missing > 0 ? gaps : ''}`;
  }

  #addCategory({ name, counts, sampled, present, missing }: ColumnProfile): string {
    this.#categories.push(name);
    const count = `${counts && sampled === present ? '' : 'about '}${counted(counts?.length ?? sampled, 'value')}`;
    return `category: ${count}${this.#encoding.oneHot ? ', one-hot' : ''}${missing > 0 ? `; ${counted(missing, 'gap')} as "unknown"` : ''}`;
  }

  #addText({ name, present }: ColumnProfile): string {
    const { words, vocabSize } = this.#encoding;
    const [tokens, counts, weights] = ['words', 'counts', 'tfidf'].map((suffix) => `${name}__${suffix}`);
    const minDF = present < MIN_ROWS_TO_DROP_WORDS ? 1 : 2;
    this.#textStages.push(
      new RegexTokenizer({ inputCol: name, outputCol: tokens, pattern: WORD_GAPS }),
      new CountVectorizer({ inputCol: tokens, outputCol: counts, vocabSize, minDF }),
      ...(words === 'tf-idf' ? [new IDF({ inputCol: counts, outputCol: weights })] : []),
    );
    this.#vectors.push(words === 'tf-idf' ? weights : counts);
    return `text: its words, as ${words}`;
  }

  #encodeNumbers(stages: PipelineStage[]): string[] {
    const [names, { numbers }] = [this.#numbers, this.#encoding];
    if (numbers === 'kept' || names.length === 0) return names;
    // Columns with no gaps are filled too, since new rows may have some.
    const [filled, bins, vectors] = ['filled', 'bin', 'is'].map((suffix) => suffixed(names, suffix));
    stages.push(new Imputer({ inputCols: names, outputCols: filled, strategy: 'median' }));
    if (numbers === 'filled') return filled;
    if (numbers === 'scaled') {
      stages.push(
        new VectorAssembler({ inputCols: filled, outputCol: 'numbers__joined' }),
        new StandardScaler({ inputCol: 'numbers__joined', outputCol: 'numbers__scaled', withMean: true }),
      );
      return ['numbers__scaled'];
    }
    stages.push(
      new QuantileDiscretizer({ inputCols: filled, outputCols: bins, numBuckets: NUM_BINS }),
      new OneHotEncoder({ inputCols: bins, outputCols: vectors, dropLast: false }),
    );
    return vectors;
  }

  #encodeCategories(stages: PipelineStage[]): string[] {
    const names = this.#categories;
    if (names.length === 0) return [];
    const [indices, vectors] = ['index', 'is'].map((suffix) => suffixed(names, suffix));
    stages.push(new StringIndexer({ inputCols: names, outputCols: indices, handleInvalid: 'keep' }));
    if (!this.#encoding.oneHot) return indices;
    // The last category, which the encoder drops, is that of gaps and unseen values.
    stages.push(new OneHotEncoder({ inputCols: indices, outputCols: vectors }));
    return vectors;
  }
}
