import { Vectors, type DataFrame, type Session } from 'kindling-ml';
import { PositionalRandom } from '@kindling/linalg';
import { sparkFixture } from '../../../../test/support/spark.js';

/** Spark's answers for the linear models. */
export const spark = sparkFixture('linear-models');

/** The rows of one of the fixture's tables. */
export function fixtureRows(name: 'dense' | 'sparse') {
  const { features, binary, classes, amount, weight } = spark.tables[name];
  return (features as number[][]).map((values, i) => ({
    features: name === 'sparse' ? Vectors.dense(values).toSparse() : Vectors.dense(values),
    varying: Vectors.dense(values.toSpliced(2, 1)),
    binary: binary[i],
    classes: classes[i],
    amount: amount[i],
    weight: weight[i],
  }));
}

/** Both tables, cached in three partitions. */
export async function fixtureFrames(session: Session): Promise<Record<string, DataFrame>> {
  const frame = (name: 'dense' | 'sparse') => session.fromRows(fixtureRows(name)).repartition(3).cache();
  return { dense: await frame('dense'), sparse: await frame('sparse') };
}

/** A fixture's cases, each with a title, for `it.each`. */
export function titled<Case extends { table?: string; params: object }>(cases: Case[]): [string, Case][] {
  return cases.map((each) => [`${each.table ?? ''} ${JSON.stringify(each.params)}`, each]);
}

/** Rows of correlated dense features with large means, and labels of each kind. */
export function denseRows(count: number, size: number) {
  const random = new PositionalRandom(5);
  return Array.from({ length: count }, (_, row) => {
    const draw = (j: number) => random.normal(row * (size + 3) + j);
    const values = Array.from({ length: size }, (_, j) => draw(j) + 2 * draw(size));
    const amount = values[0] - values[1] + 0.3 * values[2] + draw(size + 1);
    const features = Vectors.dense(values.map((value, j) => value * (j + 1) + 50));
    return { features, label: Number(amount > 0.5), classes: Number(amount > -1) + Number(amount > 1), amount };
  });
}

/** Rows like hashed text, of `unit` times a count for each word. */
export function textRows(count: number, size: number, unit = 1) {
  const random = new PositionalRandom(6);
  return Array.from({ length: count }, (_, row) => {
    const words = Array.from({ length: 12 }, (_, j) => Math.floor(20_000 ** random.uniform(row * 13 + j)));
    const indices = [...new Set(words.map((word) => (word * 7919) % size))];
    const score = words.reduce((sum, word) => sum + Math.sin(word), random.normal(row * 13 + 12));
    const values = indices.map((index) => unit * (1 + ((index + row) % 3)));
    return {
      features: Vectors.sparse(size, indices, values),
      label: Number(score > 2),
      classes: Number(score > 1) + Number(score > 3),
    };
  });
}
