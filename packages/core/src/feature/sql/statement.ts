// What a SQLTransformer needs to know of its statement, short of parsing it.

/** Strings, quoted names and comments, which hide whatever is in them. */
const OPAQUE = /'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|`[^`]*`|--.*|\/\*[^]*?\*\//g;

/** The statement with each string, quoted name and comment blanked out, and nothing moved. */
const masked = (statement: string): string =>
  statement.replace(OPAQUE, (token) => (/^[-/]/.test(token) ? ' ' : '#').repeat(token.length));

/** A statement that works on each row alone, if its expressions do. */
export interface PlainSelect {
  readonly columns: string[];
  readonly condition: string | undefined;
}

const PLAIN_SELECT = /^\s*select\s(?<columns>.*)\sfrom\s+__THIS__(?:\s+where\b(?<condition>[^;]*))?[\s;]*$/dis;

/** The parts of `SELECT columns FROM __THIS__ [WHERE condition]`, if the statement looks so. */
export function plainSelect(statement: string): PlainSelect | undefined {
  const visible = masked(statement);
  const groups = PLAIN_SELECT.exec(visible)?.indices?.groups;
  if (!groups) return undefined;
  const [start, end] = groups.columns;
  const columns: string[] = [];
  for (let at = start, from = start, depth = 0; at <= end; at++) {
    depth += Number('(['.includes(visible[at])) - Number(')]'.includes(visible[at]));
    if (at < end && (visible[at] !== ',' || depth > 0)) continue;
    const isStar = /^\s*(__THIS__\.)?\*\s*$/.test(visible.slice(from, at));
    columns.push(isStar ? '*' : statement.slice(from, at).trim());
    from = at + 1;
  }
  return { columns, condition: groups.condition && statement.slice(...groups.condition) };
}

/** Functions that mean the same in Spark and in DuckDB, and the keywords that a bracket may follow. */
const PORTABLE = new Set(
  `abs avg ceil coalesce corr count covar_pop covar_samp cume_dist dense_rank exp first_value floor greatest lag last_value
  lead least length log lower max mean median min ntile nullif percent_rank rank row_number stddev stddev_pop stddev_samp sum
  upper var_pop var_samp variance
  all and as between by case distinct else except exists filter from having in intersect join not on or over select then
  union using when where`.split(/\s+/),
);

/** The first spelling that DuckDB might read otherwise than Spark, if there is one. */
export function unportablePart(statement: string): string | undefined {
  const text = statement.match(OPAQUE)?.find((token) => token[0] === '"' || (token[0] === "'" && token.includes('\\')));
  const visible = masked(statement);
  const call = [...visible.matchAll(/(\w+)\s*\(/g)].find(([, name]) => !PORTABLE.has(name.toLowerCase()));
  return text ?? (call && `${call[1]}()`) ?? /[\^[]|::|\/\//.exec(visible)?.[0];
}
