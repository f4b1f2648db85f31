// What tells one fit from another. Uids differ from run to run, so they play no part.
import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import type { DataFrame } from '@kindling/engine';
import { ParamMap } from '../params/param-map.js';
import { Params } from '../params/params.js';
import { stringifyJson } from '../persistence/json.js';
import type { Stage } from '../pipeline/stage.js';
import { digestData } from './data-digest.js';

/** What must be the same for a fit to go on from a checkpoint. */
export interface JobIdentity {
  /** Each param's value, as JSON text. */
  readonly params: Readonly<Record<string, string>>;
  /** A digest of the rows and their partitioning. */
  readonly data: string;
}

const MAX_SHOWN = 60;
const WHOLE = { depth: 6, maxArrayLength: null, maxStringLength: null };

/** A value that is not plain JSON, such as a tuner's estimator or its grid, as plain JSON. */
function outline(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(outline);
  if (value instanceof ParamMap) return [...value].map(([param, item]) => [String(param), outline(item)]);
  if (!(value instanceof Params)) return inspect(value, WHOLE);
  const set = Object.entries(value.params).filter(([name]) => value.isSet(name));
  // A model that is already fitted counts by what it learnt.
  return [value.definition.name, set.map(outline), 'data' in value ? outline(value.data) : null];
}

function digestOf(value: unknown, stages: readonly Params[]): string {
  const text = stages.reduce((rest, { uid }, i) => rest.replaceAll(uid, `#${i}`), JSON.stringify(outline(value)));
  return createHash('sha256').update(text).digest('hex');
}

/** The identity of fitting `stage` on `df`. It reads the data once. */
export async function identify(stage: Stage, df: DataFrame): Promise<JobIdentity> {
  const stages = stage.descendants() as Stage[];
  const params: Record<string, string> = {};
  for (const [name, { type }] of Object.entries(stage.definition.params)) {
    const value = stage.params[name];
    if (value === undefined) continue;
    // A stage that names no output gives it a name with its own uid in it.
    params[name] = type.toJson
      ? stringifyJson(type.toJson(value)).replaceAll(/[A-Za-z]+_[0-9a-f]{12}__output/g, '{uid}__output')
      : digestOf(value, stages);
  }
  // A grid may point the stages inside at any column.
  const columns = stages.length > 1 ? df.columns : stage.columnsRead(df.schema);
  return { params, data: await digestData(df, columns) };
}

/** How the job that made a checkpoint differs from this one, if it does. It completes "it was made ...". */
export function differenceBetween(saved: JobIdentity, current: JobIdentity, stage: Stage): string | undefined {
  for (const name of Object.keys({ ...saved.params, ...current.params })) {
    const [was = 'unset', is = 'unset'] = [saved.params[name], current.params[name]];
    // A param that a later release added is at its default in an older checkpoint.
    if (was === is || (!(name in saved.params) && !stage.isSet(name))) continue;
    return was.length + is.length > MAX_SHOWN ? `with another value of ${name}` : `with ${name} ${was}, not ${is}`;
  }
  return saved.data === current.data ? undefined : 'on other rows, or on other partitions of them';
}
