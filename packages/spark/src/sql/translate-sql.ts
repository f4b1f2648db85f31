// A query is in DuckDB's dialect, so its text never goes to Spark. It is written anew from DuckDB's syntax tree.
import { isArrayType, namesOf, sparkMetadata, type Plan, type SqlPlan } from '@kindling/engine';
import type { Message } from '../client/protocol.js';
import { alias, column, project } from '../plans/build.js';
import type { Rows } from '../plans/positions.js';
import { cast } from '../plans/types.js';
import { ExpressionWriter } from './expression-writer.js';
import { lookUp, lowered, nameOf, refuseAny, unportable, type Syntax } from './syntax.js';

const JOINS = {
  INNER: 'inner',
  LEFT: 'left',
  RIGHT: 'right',
  FULL: 'full',
  OUTER: 'full',
  SEMI: 'left semi',
  ANTI: 'left anti',
};
const SET_OPERATIONS = { UNION: 'union', EXCEPT: 'except', INTERSECT: 'intersect' };

const clause = (words: string, text: string | undefined): string => (text ? ` ${words} ${text}` : '');
const aliasOf = (node: Syntax): string => clause('as', node.alias && nameOf(node.alias));

class QueryWriter {
  readonly expressions: ExpressionWriter;

  constructor({ params }: SqlPlan) {
    this.expressions = new ExpressionWriter(params, (node) => this.query(node));
  }

  query(node: Syntax): string {
    const tables = node.cte_map.map.map(({ key, value }) => {
      refuseAny(value, { aliases: 'a list of columns after the name in WITH' });
      return `${nameOf(key)} as (${this.query(value.query.node)})`;
    });
    const endings = node.modifiers.map((modifier) => this.#ending(modifier)).join('');
    return `${clause('with', tables.join(', '))} ${this.#body(node)}${endings}`.trim();
  }

  #optional(node: Syntax | null): string | undefined {
    return node ? this.expressions.write(node) : undefined;
  }

  #ending(modifier: Syntax): string {
    refuseAny(modifier, { distinct_on_targets: 'DISTINCT ON' });
    if (modifier.type === 'ORDER_MODIFIER') return this.expressions.orderBy(modifier.orders);
    if (modifier.type === 'LIMIT_MODIFIER')
      return clause('limit', this.#optional(modifier.limit)) + clause('offset', this.#optional(modifier.offset));
    return lookUp({ DISTINCT_MODIFIER: '' }, modifier.type);
  }

  #body(node: Syntax): string {
    const { write } = this.expressions;
    if (node.type === 'SET_OPERATION_NODE') {
      return `(${this.query(node.left)}) ${lookUp(SET_OPERATIONS, node.setop_type)}${node.setop_all ? ' all' : ''} (${this.query(node.right)})`;
    }
    if (node.type !== 'SELECT_NODE') unportable(node.type.replaceAll('_', ' '));
    refuseAny(node, { sample: 'USING SAMPLE', qualify: 'QUALIFY' });
    if ((node.group_sets as unknown[]).length > 1) unportable('grouping sets');
    const distinct = node.modifiers.some(({ type }) => type === 'DISTINCT_MODIFIER') ? 'distinct ' : '';
    const hasStar = node.select_list.some((item) => item.class === 'STAR');
    const groups =
      node.aggregate_handling === 'FORCE_AGGREGATES' ? 'all' : node.group_expressions.map(write).join(', ');
    return (
      `select ${distinct}${node.select_list.map((item) => write(item) + aliasOf(item)).join(', ')}` +
      clause('from', this.#table(node.from_table, hasStar)) +
      clause('where', this.#optional(node.where_clause)) +
      clause('group by', groups) +
      clause('having', this.#optional(node.having))
    );
  }

  #table(node: Syntax, hasStar: boolean): string {
    refuseAny(node, {
      sample: 'TABLESAMPLE',
      schema_name: 'a schema',
      column_name_alias: "a list of columns after a table's alias",
    });
    if (node.type === 'EMPTY') return '';
    if (node.type === 'BASE_TABLE') return nameOf(node.table_name) + aliasOf(node);
    if (node.type === 'SUBQUERY') return `(${this.query(node.subquery.node)})${aliasOf(node)}`;
    if (node.type !== 'JOIN') unportable(node.type.replaceAll('_', ' '));
    // Spark moves the keys to the front, which would put the columns under the wrong names.
    if (hasStar && node.using_columns.length > 0) unportable('SELECT * over a join with USING');
    const how =
      node.ref_type === 'REGULAR'
        ? lookUp(JOINS, node.join_type)
        : lookUp({ CROSS: 'cross' }, node.ref_type, `a ${node.ref_type} join`);
    const right = this.#table(node.right, hasStar);
    const using = node.using_columns.map(nameOf).join(', ');
    const condition = clause('on', this.#optional(node.condition)) + clause('using', using && `(${using})`);
    return `${this.#table(node.left, hasStar)} ${how} join ${node.right.type === 'JOIN' ? `(${right})` : right}${condition}`;
  }
}

/** A query in Spark's SQL, with the values of its parameters. */
function sparkSql(plan: SqlPlan): { text: string; params: Record<string, Message> } {
  const statement = (JSON.parse(plan.tree) as Syntax).statements?.[0] ?? unportable('anything but one SELECT');
  const writer = new QueryWriter(plan);
  return { text: writer.query(statement.node), params: writer.expressions.params };
}

/** A query and its views, as a relation with the names and types that DuckDB would give. */
export function translateSql(plan: SqlPlan, translate: (view: Plan) => Rows): Rows {
  const query = { sql: sparkSql(plan) };
  const mentioned = plan.views.filter(({ name }) => query.sql.text.includes(nameOf(name)));
  const views = mentioned.map((view) => {
    const columns = namesOf(view.plan).map((name) => alias(column(name), lowered(name)));
    return { named: { input: project(translate(view.plan).relation, columns), name: nameOf(view.name) } };
  });
  const renamed = {
    rename: { input: views.length > 0 ? { withViews: { query, views } } : query, names: namesOf(plan) },
  };
  const columns = plan.fields.map(({ name, type, metadata }) => {
    const isKept = type === 'vector' || (typeof type === 'object' && !isArrayType(type));
    return alias(isKept ? column(name) : cast(column(name), type), name, sparkMetadata(metadata ?? {}));
  });
  return { relation: project(renamed, columns), isOrdered: false };
}
