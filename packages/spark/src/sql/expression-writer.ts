// Spells DuckDB's expressions in Spark's SQL. Only what is listed here passes, so nothing changes its meaning unseen.
import { quote, type SqlParams } from '@kindling/engine';
import type { Message } from '../client/protocol.js';
import { literal } from '../plans/expressions.js';
import { lookUp, nameOf, refuseAny, unportable, type Syntax } from './syntax.js';

type Speller = (args: readonly string[]) => string;

const infix =
  (operator: string): Speller =>
  (args) =>
    args.length === 1 ? `(${operator} ${args[0]})` : `(${args.join(` ${operator} `)})`;
const named =
  (name: string): Speller =>
  (args) =>
    `${name}(${args.join(', ')})`;
const same = (names: string, most: number): Record<string, Speller> =>
  Object.fromEntries(
    names
      .split(' ')
      .map((name) => [
        name,
        (args) => (args.length > most ? unportable(`${name} of ${args.length} arguments`) : named(name)(args)),
      ]),
  );
const double = (value: string): string => `cast(${value} as double)`;
/** DuckDB's patterns have no escape character. */
const like =
  (operator: string): Speller =>
  ([value, pattern]) =>
    `(${value} ${operator} replace(${pattern}, chr(92), repeat(chr(92), 2)))`;

const FUNCTIONS: Readonly<Record<string, Speller>> = {
  ...Object.fromEntries(['+', '-', '*', '%', '||'].map((operator) => [operator, infix(operator)])),
  ...same('abs sqrt exp ln log10 log2 sin cos tan floor ceil sign isnan length lower upper trim ltrim rtrim', 1),
  ...same('year quarter month day dayofmonth dayofweek dayofyear weekday hour minute', 1),
  ...same('count sum min max median stddev stddev_samp stddev_pop variance var_samp var_pop bool_and bool_or', 1),
  ...same('log pow power round nullif corr covar_pop covar_samp', 2),
  ...same('greatest least replace row_number rank dense_rank percent_rank cume_dist ntile lag lead', Infinity),
  '/': (args) => infix('/')(args.map(double)),
  '~~': like('like'),
  '!~~': like('not like'),
  '~~*': like('ilike'),
  '!~~*': like('not ilike'),
  avg: ([value]) =>
    `avg(${value.startsWith('distinct ') ? `distinct ${double(value.slice('distinct '.length))}` : double(value)})`,
  count_star: () => 'count(*)',
};

const OPERATORS: Readonly<Record<string, Speller>> = {
  COMPARE_EQUAL: infix('='),
  COMPARE_NOTEQUAL: infix('<>'),
  COMPARE_LESSTHAN: infix('<'),
  COMPARE_GREATERTHAN: infix('>'),
  COMPARE_LESSTHANOREQUALTO: infix('<='),
  COMPARE_GREATERTHANOREQUALTO: infix('>='),
  COMPARE_DISTINCT_FROM: infix('is distinct from'),
  COMPARE_NOT_DISTINCT_FROM: infix('is not distinct from'),
  COMPARE_IN: ([value, ...list]) => `(${value} in (${list.join(', ')}))`,
  COMPARE_NOT_IN: ([value, ...list]) => `(${value} not in (${list.join(', ')}))`,
  CONJUNCTION_AND: infix('and'),
  CONJUNCTION_OR: infix('or'),
  OPERATOR_NOT: infix('not'),
  OPERATOR_IS_NULL: ([value]) => `(${value} is null)`,
  OPERATOR_IS_NOT_NULL: ([value]) => `(${value} is not null)`,
  OPERATOR_COALESCE: named('coalesce'),
};

/** Casts to whole numbers and to text are left out: DuckDB rounds where Spark cuts, and spells doubles otherwise. */
const CASTS = { DOUBLE: 'double', FLOAT: 'float', BOOLEAN: 'boolean', DATE: 'date' };
const NULL_ORDERS = {
  ORDER_DEFAULT: '',
  'NULLS FIRST': ' nulls first',
  'NULLS LAST': ' nulls last',
  NULLS_FIRST: ' nulls first',
  NULLS_LAST: ' nulls last',
};
const FRAME_BOUNDS = {
  UNBOUNDED_PRECEDING: 'unbounded preceding',
  UNBOUNDED_FOLLOWING: 'unbounded following',
  CURRENT_ROW_ROWS: 'current row',
  EXPR_PRECEDING_ROWS: 'preceding',
  EXPR_FOLLOWING_ROWS: 'following',
};

function valueOf(value: unknown): Message {
  if (value instanceof Date) return literal({ value: BigInt(value.getTime()) * 1000n, type: 'timestamp' });
  if (value instanceof Uint8Array) return literal({ value, type: 'binary' });
  if (typeof value === 'number') return literal({ value, type: (value | 0) === value ? 'integer' : 'double' });
  if (typeof value === 'bigint') return literal({ value, type: 'long' });
  return literal(
    value === null
      ? { value, type: 'void' }
      : { value: value as string | boolean, type: typeof value as 'string' | 'boolean' },
  );
}

/** Writes the expressions of one query. Text and parameters become Spark's parameters, and so never its syntax. */
export class ExpressionWriter {
  readonly params: Record<string, Message> = {};
  readonly #given: SqlParams;
  readonly #writeQuery: (node: Syntax) => string;

  constructor(given: SqlParams, writeQuery: (node: Syntax) => string) {
    this.#given = given;
    this.#writeQuery = writeQuery;
  }

  /** One expression, without its alias. */
  readonly write = (node: Syntax): string => {
    const { write } = this;
    switch (node.class) {
      case 'COLUMN_REF':
        return node.column_names.map(nameOf).join('.');
      case 'CONSTANT':
        return this.#constant(node.value);
      case 'PARAMETER': {
        const entries = Object.entries(this.#given).map(([key, value]) => [
          Array.isArray(this.#given) ? String(Number(key) + 1) : key.toLowerCase(),
          value,
        ]);
        return this.#param(
          lookUp(Object.fromEntries(entries), node.identifier.toLowerCase(), `the parameter ${quote(node.identifier)}`),
        );
      }
      case 'COMPARISON':
        return lookUp(OPERATORS, node.type)([write(node.left), write(node.right)]);
      case 'CONJUNCTION':
      case 'OPERATOR':
        return lookUp(OPERATORS, node.type)(node.children.map(write));
      case 'BETWEEN':
        return `(${write(node.input)} between ${write(node.lower)} and ${write(node.upper)})`;
      case 'CASE':
        return `case ${node.case_checks.map((check) => `when ${write(check.when_expr)} then ${write(check.then_expr)}`).join(' ')} else ${write(node.else_expr)} end`;
      case 'CAST':
        return `${node.try_cast ? 'try_cast' : 'cast'}(${write(node.child)} as ${lookUp(CASTS, node.cast_type.id, `a cast to ${node.cast_type.id}`)})`;
      case 'FUNCTION':
        if (node.order_bys.orders.length > 0) unportable('ORDER BY in an aggregate');
        return this.#call(node, node.children) + (node.filter ? ` filter (where ${write(node.filter)})` : '');
      case 'WINDOW':
        return this.#window(node);
      case 'SUBQUERY':
        return this.#subquery(node);
      case 'STAR': {
        refuseAny(node, {
          columns: 'COLUMNS or ORDER BY ALL',
          replace_list: 'REPLACE',
          rename_list: 'RENAME',
          qualified_exclude_list: 'EXCLUDE of a qualified name',
        });
        const except = node.exclude_list.length > 0 ? ` except (${node.exclude_list.map(nameOf).join(', ')})` : '';
        return `${node.relation_name ? `${nameOf(node.relation_name)}.` : ''}*${except}`;
      }
      default:
        return unportable(node.class);
    }
  };

  /** An ORDER BY clause, or nothing. Both dialects here put nulls first when ascending. */
  orderBy(orders: readonly Syntax[]): string {
    const keys = orders.map(
      (order) =>
        `${this.write(order.expression)}${order.type === 'DESCENDING' ? ' desc' : ''}${lookUp(NULL_ORDERS, order.null_order)}`,
    );
    return keys.length > 0 ? ` order by ${keys.join(', ')}` : '';
  }

  #param(value: unknown): string {
    const name = `p${Object.keys(this.params).length}`;
    this.params[name] = valueOf(value);
    return `:${name}`;
  }

  #constant(constant: Syntax): string {
    const {
      type,
      value,
      is_null: isNull,
    } = constant as unknown as {
      type: { id: string; type_info?: { scale: number } };
      value: unknown;
      is_null: boolean;
    };
    if (isNull) return 'null';
    if (type.id === 'VARCHAR' || type.id === 'BOOLEAN') return this.#param(value);
    if (type.id === 'DOUBLE' && Number.isFinite(value)) return `${Number(value).toExponential()}D`;
    if (!Number.isSafeInteger(value)) return unportable('a constant of over 15 digits');
    return type.id === 'DECIMAL' ? `${String(value)}e-${type.type_info?.scale}BD` : String(value);
  }

  #call(node: Syntax, children: readonly Syntax[]): string {
    const args = children.map((child, i) => (i === 0 && node.distinct ? 'distinct ' : '') + this.write(child));
    return lookUp(FUNCTIONS, node.function_name.toLowerCase(), `the function ${quote(node.function_name)}`)(args);
  }

  #window(node: Syntax): string {
    refuseAny(node, {
      ignore_nulls: 'IGNORE NULLS',
      filter_expr: 'FILTER over a window',
      arg_orders: 'ORDER BY in an aggregate',
    });
    if (node.exclude_clause !== 'NO_OTHER') unportable('EXCLUDE in a window');
    const bound = (kind: string, count: Syntax): string =>
      `${count ? `${this.write(count)} ` : ''}${lookUp(FRAME_BOUNDS, kind, 'a RANGE or GROUPS frame')}`;
    const isUsual = node.start === 'UNBOUNDED_PRECEDING' && node.end === 'CURRENT_ROW_RANGE';
    const frame = isUsual
      ? ''
      : ` rows between ${bound(node.start, node.start_expr)} and ${bound(node.end, node.end_expr)}`;
    const partitions = node.partitions.length > 0 ? `partition by ${node.partitions.map(this.write).join(', ')}` : '';
    const call = this.#call(node, [...node.children, node.offset_expr, node.default_expr].filter(Boolean));
    return `${node.type === 'WINDOW_AGGREGATE' && call === 'count()' ? 'count(*)' : call} over (${partitions}${this.orderBy(node.orders)}${frame})`;
  }

  #subquery(node: Syntax): string {
    const query = `(${this.#writeQuery(node.subquery.node)})`;
    if (node.subquery_type === 'SCALAR') return query;
    if (node.subquery_type === 'EXISTS') return `exists ${query}`;
    return node.comparison_type === 'COMPARE_EQUAL'
      ? `(${this.write(node.child)} in ${query})`
      : unportable('ANY or ALL');
  }
}
