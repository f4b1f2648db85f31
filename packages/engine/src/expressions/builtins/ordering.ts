// Spark's order of values: NaN equals NaN and is above every number, and text goes by its UTF-8 bytes.
import type { ArrayColumn, BytesColumn, ColumnData, StructColumn, VectorColumn } from '../../columns/column-data.js';
import { toDenseColumn } from '../../columns/vector-layout.js';
import { numbersOf, wordsOf } from '../numbers.js';

/** Negative, zero or positive, as row `i` of one column is below, equal to or above row `j` of the other. */
export type RowComparator = (i: number, j: number) => number;

const compareNumbers = (x: number, y: number): number => (x < y ? -1 : x > y ? 1 : +(x !== x) - +(y !== y));

function bytesComparator(left: BytesColumn, right: BytesColumn): RowComparator {
  const [{ bytes: a, offsets: startsA }, { bytes: b, offsets: startsB }] = [left, right];
  return (i, j) => {
    const endA = startsA[i + 1];
    const endB = startsB[j + 1];
    let atA = startsA[i];
    let atB = startsB[j];
    for (; atA < endA && atB < endB; atA++, atB++) if (a[atA] !== b[atB]) return a[atA] - b[atB];
    return endA - atA - (endB - atB);
  };
}

function longsComparator(left: ColumnData, right: ColumnData): RowComparator {
  const [a, b] = [wordsOf(left), wordsOf(right)];
  return (i, j) => a[2 * i + 1] - b[2 * j + 1] || (a[2 * i] >>> 0) - (b[2 * j] >>> 0);
}

function firstDifference(count: number, compare: (index: number) => number): number {
  let order = 0;
  for (let index = 0; index < count && order === 0; index++) order = compare(index);
  return order;
}

function nullsFirst(left: ColumnData, right: ColumnData): RowComparator {
  const compare = comparatorOf(left, right);
  return (i, j) => {
    const [hasLeft, hasRight] = [left.valid?.[i] ?? 1, right.valid?.[j] ?? 1];
    return hasLeft & hasRight ? compare(i, j) : hasLeft - hasRight;
  };
}

/** Compares rows of two columns of one type. The order of null rows is arbitrary. */
export function comparatorOf(left: ColumnData, right: ColumnData): RowComparator {
  switch (left.type) {
    case 'void':
      return () => 0;
    case 'string':
    case 'binary':
      return bytesComparator(left, right as BytesColumn);
    case 'long':
    case 'timestamp':
      return longsComparator(left, right);
    case 'struct': {
      const fields = left.children.map((child, field) => nullsFirst(child, (right as StructColumn).children[field]));
      return (i, j) => firstDifference(fields.length, (field) => fields[field](i, j));
    }
    case 'array': {
      const [a, b] = [left.offsets, (right as ArrayColumn).offsets];
      const items = nullsFirst(left.items, (right as ArrayColumn).items);
      return (i, j) => {
        const [countA, countB] = [a[i + 1] - a[i], b[j + 1] - b[j]];
        return firstDifference(Math.min(countA, countB), (k) => items(a[i] + k, b[j] + k)) || countA - countB;
      };
    }
    case 'dense':
    case 'sparse': {
      const [a, b] = [toDenseColumn(left), toDenseColumn(right as VectorColumn)];
      return (i, j) =>
        a.size - b.size ||
        firstDifference(a.size, (k) => compareNumbers(a.values[i * a.size + k], b.values[j * b.size + k]));
    }
    default: {
      const [a, b] = [numbersOf(left), numbersOf(right)];
      return (i, j) => compareNumbers(a[i], b[j]);
    }
  }
}
