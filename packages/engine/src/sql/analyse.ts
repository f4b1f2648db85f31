// What the driver asks DuckDB and waits for: what empty tables tell of a query, and its result on a single row.
import { DataError, ParamError } from '@kindling/linalg';
import type { Batch } from '../columns/column-data.js';
import { batchFromRows } from '../columns/from-values.js';
import { valuesOf } from '../columns/to-values.js';
import { DuckConnection, type SqlParams } from '../duckdb/connection.js';
import { SchemaError } from '../errors.js';
import { nullColumn } from '../expressions/literal.js';
import type { Field } from '../types/data-type.js';
import { missingView } from './catalog.js';
import { duckdbText, subquery, tableName, viewStatement } from './views.js';

/** A query and the columns of its views. */
export interface Query {
  readonly text: string;
  readonly params: SqlParams;
  readonly views: readonly { readonly name: string; readonly fields: readonly Field[] }[];
  /** The names of all the session's views, for errors. */
  readonly viewNames: readonly string[];
  readonly timeZone: string;
}

/** What a query gives and needs. */
export interface Analysis {
  readonly fields: Field[];
  /** For each view, the columns that are read, or undefined if no rows of it are. */
  readonly used: (string[] | undefined)[];
  /** DuckDB's syntax tree, as JSON. */
  readonly tree: string;
}

interface Operator {
  readonly children: readonly Operator[];
  readonly extra_info?: { readonly Table?: string; readonly Projections?: string | readonly string[] };
}

const operatorsOf = (operator: Operator): Operator[] => [operator, ...operator.children.flatMap(operatorsOf)];

async function firstCell(connection: DuckConnection, sql: string, params: SqlParams = []): Promise<string> {
  return valuesOf((await connection.queryAll(sql, params)).batch.columns[0])[0] as string;
}

/** The scans of a plan that is optimised only by dropping columns, since empty tables would fold the rest away. */
async function scansOf(connection: DuckConnection, sql: string, params: SqlParams): Promise<Operator['extra_info'][]> {
  const others = await firstCell(
    connection,
    `SELECT string_agg(name) FROM duckdb_optimizers() WHERE name <> 'unused_columns'`,
  );
  await connection.run(`SET disabled_optimizers = '${others}'`);
  try {
    const plan = JSON.parse(await connection.explain(sql, params)) as Operator[];
    return plan
      .flatMap(operatorsOf)
      .map((operator) => operator.extra_info)
      .filter((info) => info?.Table);
  } finally {
    await connection.run('RESET disabled_optimizers');
  }
}

function queryError(message: string, viewNames: readonly string[]): SchemaError | ParamError {
  const reason = message.replace(/^Failed to \w+ \w*:? ?/, '');
  const [, missing] = /Table with name (.*) does not exist/.exec(reason) ?? [];
  if (reason.includes('multiple statements')) {
    return new ParamError(
      'SQL cannot run multiple statements at once. Give one query, and list the values of any PIVOT with IN.',
    );
  }
  if (missing) return missingView(missing, viewNames);
  if (/^(Binder|Catalog) Error/.test(reason)) return new SchemaError(reason);
  return new ParamError(
    reason.startsWith('Permission Error')
      ? 'SQL cannot read files. Read them with session.read, and make a view.'
      : reason,
  );
}

/** Makes a view of `fields` from a batch that has some of them, in their order. */
async function createView(
  connection: DuckConnection,
  index: number,
  name: string,
  fields: readonly Field[],
  batch: Batch,
): Promise<void> {
  const held = fields
    .filter((field) => batch.names.includes(field.name))
    .map(({ type }, c): Field => ({ name: `c${c}`, type }));
  const rows = held.length > 0 ? batch : { ...batch, columns: [nullColumn('void', batch.numRows)] };
  await connection.createTable(tableName(index), held.length > 0 ? held : [{ name: 'c0', type: 'void' }], [rows]);
  await connection.run(viewStatement(index, name, fields, batch.names));
}

/** Runs a query whose one view holds a batch. */
export function answer({
  text,
  params,
  views: [view],
  timeZone,
  batch,
}: Query & { readonly batch: Batch }): Promise<Batch> {
  return DuckConnection.use(
    { sealed: true, timeZone, toError: (message) => new DataError(message) },
    async (connection) => {
      await createView(connection, 0, view.name, view.fields, batch);
      return (await connection.queryAll(subquery(text), params)).batch;
    },
  );
}

/** Analyses a query. Calls must not overlap, as they change a setting of the whole database. */
export function analyse({ text, params, views, viewNames, timeZone }: Query): Promise<Analysis> {
  const sql = duckdbText(text);
  const toError = (message: string): SchemaError | ParamError => queryError(message, viewNames);
  return DuckConnection.use({ sealed: true, timeZone, toError }, async (connection) => {
    for (const [i, { name, fields }] of views.entries()) {
      await createView(connection, i, name, fields, batchFromRows(fields, []));
    }
    await connection.check(sql, params);
    const { fields } = await connection.queryAll(`${subquery(text)} LIMIT 0`, params);
    const scans = await scansOf(connection, sql, params);
    const used = views.map((view, i) => {
      const own = scans.filter((scan) => scan?.Table?.split('.').at(-1) === tableName(i));
      const read = new Set(own.flatMap((scan) => scan?.Projections ?? []).map((path) => /^\w*/.exec(path)![0]));
      return own.length === 0 ? undefined : view.fields.filter((_, c) => read.has(`c${c}`)).map((field) => field.name);
    });
    return { fields, used, tree: await firstCell(connection, 'SELECT json_serialize_sql(?::VARCHAR)::VARCHAR', [sql]) };
  });
}
