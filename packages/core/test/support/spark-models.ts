// The models in the public data that other people saved with Spark, and rows that suit each.
import { ALSModel, Stage, StringIndexerModel, Vectors, type PipelineModel, type Transformer } from 'kindling-ml';
import { sharedFile } from '../../../../test/support/index.js';

const TEXTS = ['spark i j k', 'l m n', 'mapreduce spark', 'apache hadoop', 'I love this film', 'não é bom 😀', ''];
const wave = (row: number, slot: number): number => Math.round(40 * Math.sin(row * 7 + slot * slot) ** 4) / 4;
const times = <T>(length: number, make: (index: number) => T): T[] => Array.from({ length }, (_, index) => make(index));
const vectors = (size: number): object[] =>
  times(30, (row) => ({ features: Vectors.dense(times(size, (slot) => wave(row, slot))) }));

function listings({ stages }: PipelineModel): object[] {
  const indexers = stages.filter((stage) => stage instanceof StringIndexerModel);
  const numbers = (stages.at(-2)!.get('inputCols') as string[]).filter((name) => !name.endsWith('OHE'));
  return times(30, (row) =>
    Object.fromEntries([
      ...indexers.map((indexer) => [indexer.get('inputCol'), indexer.labels[row % indexer.labels.length]]),
      ...numbers.map((name, slot) => [name, wave(row, slot)]),
    ]),
  );
}

async function pairs(model: ALSModel): Promise<object[]> {
  const [users, items] = await Promise.all([model.userFactors, model.itemFactors].map((factors) => factors.collect()));
  return times(30, (row) => ({ userID: users[row % users.length].id, movieID: items[(row * 3) % items.length].id }));
}

const ROWS: Record<string, (model: never) => object[] | Promise<object[]>> = {
  'als-3.0.2': pairs,
  'indexer-onehot-assembler-linreg-2.4.0': listings,
  'kmeans-3.4.0': (model: { clusterCenters: { size: number }[] }) => vectors(model.clusterCenters[0].size),
  'random-forest-classifier-3.5.1': () => vectors(36),
  'tokenizer-hashingtf-idf-lr-3.5.1': () => TEXTS.map((tokenize) => ({ tokenize })),
  'tokenizer-hashingtf-lr-2.3.0': () => TEXTS.map((text) => ({ text })),
};

/** The models' folders under spark-models. */
export const SPARK_MODELS = Object.keys(ROWS);

/** One of the models, with its path and rows for it. */
export async function sparkModel(name: string): Promise<{ path: string; model: Transformer; rows: object[] }> {
  const path = sharedFile(`spark-models/${name}`);
  const model = (await Stage.load(path)) as Transformer;
  return { path, model, rows: await ROWS[name](model as never) };
}
