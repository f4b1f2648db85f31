// Where the DataFrames that come from a model alone run. A model outlives sessions, so its DataFrames must too.
import { availableParallelism } from 'node:os';
import { DataFrame } from '../frames/data-frame.js';
import type { Source } from '../plan/source.js';
import { Session } from './session.js';

/** A session that nobody asked for should not take a whole large machine. */
const MAX_WORKERS = 4;

/** Finds a session anew for each action: the fit's while that is open, and otherwise one that serves this model alone. */
export class ModelHome {
  readonly timeZone: string;
  #session: Session | undefined;

  constructor(fitted?: Session) {
    this.timeZone = fitted?.timeZone ?? 'UTC';
    this.#session = fitted;
  }

  /** An open session. It starts one if it must. */
  get session(): Session {
    if (this.#session?.isOpen) return this.#session;
    const workers = Math.min(MAX_WORKERS, availableParallelism());
    return (this.#session = Session.unowned({ workers, timeZone: this.timeZone }));
  }

  /** A DataFrame that is bound to no session, until it is combined with one that is. */
  fromSource(source: Source): DataFrame {
    return new DataFrame(this, { kind: 'source', fields: source.fields, source });
  }
}
