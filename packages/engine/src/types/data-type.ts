/** Types that arithmetic accepts. */
export type NumericType = 'integer' | 'long' | 'float' | 'double';

/** A list of values of one type. */
export interface ArrayType {
  readonly kind: 'array';
  readonly element: DataType;
  /** For a list of `{ key, value }`: Parquet holds it as a map, which some of Spark's models need. @internal */
  readonly entries?: readonly [key: DataType, value: DataType];
}

/** A record of named values. */
export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
}

/** A column's type, by Spark's name for it. `void` is the type of a column that is always null. */
export type DataType =
  NumericType | 'boolean' | 'string' | 'binary' | 'date' | 'timestamp' | 'vector' | 'void' | ArrayType | StructType;

/** What is known of a numeric column, or of one slot of a vector. */
export interface Attribute {
  readonly name?: string;
  /** Present when the values 0 to `numCategories - 1` stand for categories. */
  readonly numCategories?: number;
  /** The categories' names, by value. */
  readonly categories?: readonly string[];
}

/** What feature stages record about a column for the stages after them. */
export interface Metadata {
  /** For a numeric column. */
  readonly attribute?: Attribute;
  /** For a vector column: the size of every vector. */
  readonly size?: number;
  /** For a vector column: one attribute a slot, where they are known. */
  readonly slots?: readonly Attribute[];
}

/** A named, typed column. Every column may hold nulls. */
export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly metadata?: Metadata;
}

/** The type of a list of `element`. */
export function arrayOf(element: DataType): ArrayType {
  return { kind: 'array', element };
}

/** The type of a record with these fields. */
export function structOf(fields: readonly Field[]): StructType {
  return { kind: 'struct', fields };
}

/** The type of a list of `{ key, value }` that is written to Parquet as a map. */
export function mapOf(key: DataType, value: DataType): ArrayType {
  const element = structOf([
    { name: 'key', type: key },
    { name: 'value', type: value },
  ]);
  return { kind: 'array', element, entries: [key, value] };
}

const NUMERIC_WIDTHS: readonly DataType[] = ['integer', 'long', 'float', 'double'];

/** Whether arithmetic accepts the type. */
export function isNumeric(type: DataType): type is NumericType {
  return NUMERIC_WIDTHS.includes(type);
}

/** Whether the type is a list. */
export function isArrayType(type: DataType): type is ArrayType {
  return typeof type === 'object' && type.kind === 'array';
}

/** Whether a column can serve as features: vectors, or lists of numbers. */
export function isVectorLike(type: DataType): boolean {
  return type === 'vector' || (isArrayType(type) && isNumeric(type.element));
}

/** The type as Spark spells it, such as `array<string>`. */
export function typeName(type: DataType): string {
  if (typeof type === 'string') return type;
  if (type.kind === 'array') return `array<${typeName(type.element)}>`;
  return `struct<${type.fields.map((field) => `${field.name}:${typeName(field.type)}`).join(',')}>`;
}

/** Whether two types are the same, metadata aside. */
export function sameType(left: DataType, right: DataType): boolean {
  return left === right || typeName(left) === typeName(right);
}

/** The narrowest type that holds the values of both, if there is one. */
export function commonType(left: DataType, right: DataType): DataType | undefined {
  if (left === right || right === 'void') return left;
  if (left === 'void') return right;
  if (isNumeric(left) && isNumeric(right)) {
    // A float cannot hold every integer, so mixing it with anything needs a double.
    const widest = NUMERIC_WIDTHS[Math.max(NUMERIC_WIDTHS.indexOf(left), NUMERIC_WIDTHS.indexOf(right))];
    return widest === 'float' ? 'double' : widest;
  }
  if ((left === 'date' && right === 'timestamp') || (left === 'timestamp' && right === 'date')) return 'timestamp';
  if (typeof left === 'string' || typeof right === 'string') return undefined;
  if (left.kind === 'struct' && right.kind === 'struct') return commonStruct(left, right);
  const element = isArrayType(left) && isArrayType(right) ? commonType(left.element, right.element) : undefined;
  return element && arrayOf(element);
}

function commonStruct(left: StructType, right: StructType): StructType | undefined {
  const types = new Map(left.fields.map((field) => [field.name, field.type]));
  for (const { name, type } of right.fields) {
    const common = commonType(types.get(name) ?? 'void', type);
    if (!common) return undefined;
    types.set(name, common);
  }
  return structOf([...types].map(([name, type]) => ({ name, type })));
}
