// A schema in the JSON that Spark keeps in a Parquet footer. Only that tells Spark a vector from a plain struct.
import type { DataType, Field } from '../../types/data-type.js';
import { isMatrixStruct, VECTOR_STRUCT } from '../../types/spark-structs.js';
import { metadataFromSpark, sparkMetadata } from './spark-attributes.js';

/** The footer key that Spark reads. */
export const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';

const ALWAYS_PRESENT = ['type', 'numRows', 'numCols', 'isTransposed'];

function userType(name: string, members: readonly Field[]): object {
  const fields = members.map(({ name, type }) => ({
    name,
    type: name === 'type' ? 'byte' : sparkType(type, false),
    nullable: !ALWAYS_PRESENT.includes(name),
    metadata: {},
  }));
  return {
    type: 'udt',
    class: `org.apache.spark.ml.linalg.${name}`,
    pyClass: `pyspark.ml.linalg.${name}`,
    sqlType: { type: 'struct', fields },
  };
}

function sparkType(type: DataType, containsNull = true): string | object {
  if (type === 'vector') return userType('VectorUDT', VECTOR_STRUCT.fields);
  if (typeof type === 'string') return type === 'void' ? 'integer' : type;
  if (type.kind === 'array' && type.entries) {
    const [keyType, valueType] = type.entries.map((each) => sparkType(each));
    return { type: 'map', keyType, valueType, valueContainsNull: true };
  }
  if (type.kind === 'array') return { type: 'array', elementType: sparkType(type.element), containsNull };
  return isMatrixStruct(type) ? userType('MatrixUDT', type.fields) : sparkSchema(type.fields);
}

/** The fields as Spark's `StructType.json` gives them. */
export function sparkSchema(fields: readonly Field[]): object {
  return {
    type: 'struct',
    fields: fields.map(({ name, type, metadata = {} }) => ({
      name,
      type: sparkType(type),
      nullable: true,
      metadata: JSON.parse(sparkMetadata(metadata)) as object,
    })),
  };
}

/** The fields with the slots and categories in Spark's schema. The data is sound without them, so other text is ignored. */
export function withSparkMetadata(fields: readonly Field[], json: string | undefined): Field[] {
  try {
    const stored = (JSON.parse(json ?? '') as { fields: { name: string; metadata?: object }[] }).fields;
    const found = new Map(stored.map(({ name, metadata }) => [name, metadataFromSpark(JSON.stringify(metadata))]));
    return fields.map((field) => (found.get(field.name) ? { ...field, metadata: found.get(field.name) } : field));
  } catch {
    return [...fields];
  }
}
