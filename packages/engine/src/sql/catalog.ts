import { ParamError } from '@kindling/linalg';
import { SchemaError } from '../errors.js';
import { quote, suggest } from '../messages.js';
import type { Plan } from '../plan/plan.js';

/** A name as SQL compares it: without regard to the case of ASCII letters. */
export function foldCase(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** The error for a name that is none of the `known` views. */
export function missingView(name: string, known: readonly string[]): SchemaError {
  const cure = known.length > 0 ? suggest(name, known) : 'Make one with createOrReplaceTempView.';
  return new SchemaError(`There is no view ${quote(name)}. ${cure}`);
}

/** A session's temporary views. As in SQL, the case of their names does not matter. */
export class Catalog {
  readonly #views = new Map<string, { readonly name: string; readonly plan: Plan }>();

  /** The names of the views. */
  listTables(): string[] {
    return this.views.map((view) => view.name);
  }

  /** Forgets a view, and says whether there was one. Queries that were already made from it still run. */
  dropTempView(name: string): boolean {
    return this.#views.delete(foldCase(String(name)));
  }

  /** @internal */
  get views(): { readonly name: string; readonly plan: Plan }[] {
    return [...this.#views.values()];
  }

  /** @internal */
  register(name: string, plan: Plan): void {
    if (typeof name !== 'string' || name === '' || name.includes('\0')) {
      throw new ParamError(`A view needs a name, such as "flights", not ${quote(name)}.`);
    }
    this.#views.set(foldCase(name), { name, plan });
  }

  /** @internal */
  planOf(name: string): Plan {
    const view = this.#views.get(foldCase(String(name)));
    if (view) return view.plan;
    throw missingView(String(name), this.listTables());
  }
}
