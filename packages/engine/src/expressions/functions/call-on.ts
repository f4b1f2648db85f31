import { extraArgument } from '../../messages.js';
import { Column, toExpression, toOperand, type ColumnOrLiteral, type ColumnOrName } from '../column.js';

/** Refuses the second argument that PySpark's function has. `names.map(trim)` passes three, and is left alone. */
export function checkNoSecond(name: string, count: number, cure: string): void {
  if (count === 2) throw extraArgument(name, 'one column', cure);
}

/** A call on `columns`, where a string is a column's name, followed by `constants`, where it is text. */
export function callOn(
  name: string,
  columns: readonly (ColumnOrName | number)[],
  ...constants: ColumnOrLiteral[]
): Column {
  const inputs = columns.map((column) => (typeof column === 'number' ? toOperand(column) : toExpression(column)));
  return new Column({ kind: 'call', name, args: [...inputs, ...constants.map(toOperand)] });
}
