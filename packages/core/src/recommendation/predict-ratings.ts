import { defineColumnFunction, type ColumnData } from '@kindling/engine';
import { scoreOf, type FactorTable } from './factors.js';
import { asIds } from './ids/id-columns.js';
import { locateIds } from './ids/id-index.js';
import { idTypeOf } from './recommender.js';

interface Prediction {
  readonly users: FactorTable;
  readonly items: FactorTable;
  /** The names of the two input columns, for errors. */
  readonly names: readonly string[];
}

/** The predicted rating of each pair of user and item: NaN if either is null or unknown. */
export const predictRatings = defineColumnFunction(
  import.meta.url,
  'als.predict',
  ({ users, items, names }: Prediction) =>
    (inputs: ColumnData[]): ColumnData => {
      const [u, i] = [users, items].map((table, side) =>
        locateIds(table.index, asIds(inputs[side], idTypeOf(table), names[side])),
      );
      const values = new Float32Array(u.length);
      for (let row = 0; row < u.length; row++) {
        values[row] = u[row] < 0 || i[row] < 0 ? Number.NaN : scoreOf(users, u[row], items, i[row]);
      }
      return { type: 'float', length: values.length, values };
    },
);
