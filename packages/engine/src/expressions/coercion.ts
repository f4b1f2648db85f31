// Spark's ANSI rules for bringing the arguments of a function to the types it takes.
import { commonType, isNumeric, type DataType } from '../types/data-type.js';

function withText(other: DataType): DataType | undefined {
  if (isNumeric(other)) return other === 'integer' || other === 'long' ? 'long' : 'double';
  return typeof other === 'string' && other !== 'vector' ? other : undefined;
}

/** The type at which values of these types meet. Text is read as the other type. */
export function widestType(types: readonly DataType[]): DataType | undefined {
  let widest: DataType | undefined = 'void';
  for (const type of types) {
    if (!widest) break;
    const common: DataType | undefined = commonType(widest, type);
    widest = common ?? (widest === 'string' ? withText(type) : type === 'string' ? withText(widest) : undefined);
  }
  return widest;
}

/** Whether a function that takes `wanted` accepts `given`, with a cast. */
export function acceptsType(wanted: DataType, given: DataType): boolean {
  if (given === wanted || given === 'void') return true;
  if (typeof given !== 'string' || given === 'vector') return false;
  if (wanted === 'string' || given === 'string') return true;
  if (isNumeric(wanted)) return isNumeric(given);
  return commonType(wanted, given) === 'timestamp';
}
