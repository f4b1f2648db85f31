import { Column, toExpression, toOperand, type ColumnOrLiteral, type ColumnOrName } from '../column.js';

/** A call on `columns`, where a string is a column's name, followed by `constants`, where it is text. */
export function callOn(
  name: string,
  columns: readonly (ColumnOrName | number)[],
  ...constants: ColumnOrLiteral[]
): Column {
  const inputs = columns.map((column) => (typeof column === 'number' ? toOperand(column) : toExpression(column)));
  return new Column({ kind: 'call', name, args: [...inputs, ...constants.map(toOperand)] });
}
