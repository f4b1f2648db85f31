export * from './columns/access.js';
export * from './columns/column-data.js';
export * from './columns/concat.js';
export * from './columns/from-values.js';
export * from './columns/infer-type.js';
export * from './columns/strings.js';
export * from './columns/take.js';
export * from './columns/to-values.js';
export * from './columns/vector-layout.js';
export * from './columns/vector-struct.js';
export * from './duckdb/connection.js';
export * from './errors.js';
export type { FileReport, ReadSettings } from './files/file-table.js';
export * from './files/open-files.js';
export { readParquetFiles, writeParquetFile } from './files/parquet/parquet-files.js';
export * from './messages.js';
export * from './plan/source.js';
export * from './tasks/definition.js';
export * from './tasks/task.js';
export * from './types/data-type.js';
export * from './types/schema.js';
export * from './types/spark-structs.js';
export * from './files/atomic-write.js';
export * from './files/data-frame-writer.js';
export type * from './files/write/options.js';
export type { Destination } from './files/write/write-file.js';
export * from './expressions/column.js';
export * from './expressions/compile.js';
export * from './expressions/describe-expression.js';
export type { EvaluationContext } from './expressions/evaluator.js';
export * from './expressions/expression.js';
export type { Literal } from './expressions/literal.js';
export { resolveExpression, type Resolved, type ResolveOptions } from './expressions/resolve.js';
export * from './types/parse-type.js';
export * from './datasets/broadcast.js';
export * from './datasets/dataset.js';
export * from './datasets/job.js';
export * from './frames/data-frame.js';
export * from './frames/random-split.js';
export { FreeList } from './memory/free-list.js';
export type { MemoryUsage } from './memory/memory-manager.js';
export * from './memory/sizes.js';
export * from './plan/local-plan.js';
export { defaultCounts, evenCounts, startsOf, totalOf } from './plan/partitioning.js';
export * from './plan/plan.js';
export * from './scheduler/events.js';
export type { SessionLogger } from './scheduler/executor-seat.js';
export type { LogLevel } from './session/logger.js';
export type { SessionOptions } from './session/options.js';
export { ModelHome } from './session/model-home.js';
export * from './session/session.js';
export * from './files/data-frame-reader.js';
export type {
  BaseReadOptions,
  CsvReadOptions,
  FileFormat,
  JsonReadOptions,
  LibsvmReadOptions,
  ReadOptions,
  TextReadOptions,
} from './files/options.js';
export * from './expressions/functions/index.js';
export { javaRegex, javaSplit } from './expressions/java-regex.js';
export { sqlString } from './duckdb/sql-text.js';
export { seedOrRandom } from './expressions/seed.js';
export type { Aggregates, GroupedData } from './frames/grouped-data.js';
export type { JoinName } from './frames/join.js';
export type { DropOptions, NaFunctions } from './frames/na-functions.js';
export type { SampleOptions } from './frames/sample.js';
export { showString } from './frames/show.js';
export type { Catalog } from './sql/catalog.js';
export { sqlPlan } from './sql/sql-plan.js';
export type { FunctionOptions, ModuleFunction, UserFunction } from './udf/shipping.js';
export { udf } from './udf/udf.js';
export * from './datasets/gather.js';
export * from './tasks/module-hooks.js';
export { ArrowBatchReader } from './arrow/from-arrow.js';
export { loadArrow } from './arrow/library.js';
export { toArrowTable } from './arrow/to-arrow.js';
export { RANDOM_STREAMS } from './expressions/builtins/maths.js';
export { MISSING as MISSING_CELL } from './files/cells/numbers.js';
export { detectFormat, formatOfName } from './files/detect-format.js';
export type { Paths } from './files/input/find-files.js';
export { spool } from './files/input/input-file.js';
export { checkOptions, READ_RULES, schemaFields } from './files/options.js';
export { metadataFromSpark, sparkMetadata } from './files/parquet/spark-attributes.js';
export { sparkSchema } from './files/parquet/spark-schema.js';
export { setConnector, type Cluster } from './session/cluster.js';
