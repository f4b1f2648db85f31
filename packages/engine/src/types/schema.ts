import { SchemaError } from '../errors.js';
import { quote, suggest } from '../messages.js';
import { typeName, type Field } from './data-type.js';

/** The columns of a DataFrame, in order. Names are unique and case-sensitive. */
export class Schema {
  readonly fields: readonly Field[];
  readonly #byName = new Map<string, Field>();

  constructor(fields: readonly Field[]) {
    this.fields = fields;
    for (const field of fields) {
      if (this.#byName.has(field.name)) {
        throw new SchemaError(`Two columns are named ${quote(field.name)}. Give one of them another name.`);
      }
      this.#byName.set(field.name, field);
    }
  }

  /** The columns' names. */
  get names(): string[] {
    return [...this.#byName.keys()];
  }

  /** Whether there is a column of this name. */
  has(name: string): boolean {
    return this.#byName.has(name);
  }

  /** The column of this name. `role` says, in the error, who wanted it. */
  field(name: string, role?: string): Field {
    const field = this.#byName.get(name);
    if (field) return field;
    const wanted = role ? ` (${role})` : '';
    throw new SchemaError(`There is no column ${quote(name)}${wanted}. ${suggest(String(name), this.names)}`);
  }

  /** The columns and their types, on one line. */
  toString(): string {
    return this.fields.map((field) => `${field.name}: ${typeName(field.type)}`).join(', ');
  }
}
