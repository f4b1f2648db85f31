// What a first pass learns of every column, and the types that follow from it.
import { SchemaError } from '../../errors.js';
import { quote, suggest } from '../../messages.js';
import type { DataType, Field } from '../../types/data-type.js';
import type { Findings, ReadRequest, ReadSettings } from '../file-table.js';
import { schemaFields } from '../options.js';
import { chooseTypes, type CellColumn, type CellPlan } from './choose-types.js';
import { ColumnProfile } from './column-profile.js';

/** Columns whose types are settled. */
export interface PlannedColumns {
  readonly fields: readonly Field[];
  readonly plans: ReadonlyMap<string, CellPlan>;
  /** The columns whose cells have yet to be checked against a type that the user gave. */
  readonly checked: readonly string[];
  readonly settings: ReadSettings;
}

/** The types that the user gave, by column. */
export function givenTypes(options: ReadRequest): Map<string, DataType> {
  const fields = schemaFields(options) ?? [];
  return new Map([...fields.map(({ name, type }) => [name, type] as const), ...Object.entries(options.types ?? {})]);
}

/** The profile of each column. */
export class CellProfiles {
  numRows = 0;
  readonly #byName = new Map<string, ColumnProfile>();

  /** The number of columns seen. */
  get size(): number {
    return this.#byName.size;
  }

  /** What is known of a column so far. */
  of(name: string): ColumnProfile {
    let profile = this.#byName.get(name);
    if (!profile) this.#byName.set(name, (profile = new ColumnProfile()));
    return profile;
  }

  /** Settles the types of the columns `found` in the files that `label` names. */
  plan(
    found: readonly Omit<CellColumn, 'profile'>[],
    settings: ReadSettings,
    label: string,
    options: ReadRequest,
    findings: Findings,
  ): PlannedColumns {
    const [given, schema] = [givenTypes(options), schemaFields(options)];
    const names = (schema ?? found).map(({ name }) => name);
    const unknown = Object.keys(options.types ?? {}).find((name) => !names.includes(name));
    if (unknown !== undefined) {
      throw new SchemaError(
        `The option types names ${quote(unknown)}, which is not in ${label}. ${suggest(unknown, names)}`,
      );
    }
    const known = new Map(found.map((column) => [column.name, column]));
    const columns = names.map((name) => ({
      ...known.get(name),
      name,
      profile: this.of(name),
      type: given.get(name) ?? known.get(name)?.type,
    }));
    const chosen = chooseTypes(columns, label, { ...options, delimiter: settings.delimiter }, findings);
    return {
      fields: names.map((name, i) => ({ ...schema?.[i], name, type: chosen.plans[i].type })),
      plans: new Map(names.map((name, i) => [name, chosen.plans[i]])),
      checked: names.filter((name) => given.has(name) && given.get(name) !== 'string'),
      settings: { ...settings, ...chosen.settings },
    };
  }
}
