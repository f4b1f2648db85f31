// What every format's reader gives back.
import type { Batch } from '../columns/column-data.js';
import { FileError } from '../errors.js';
import type { ScanRequest, Splits } from '../plan/source.js';
import type { Task } from '../tasks/task.js';
import type { Field } from '../types/data-type.js';
import type { InputFile } from './input/input-file.js';
import type { FileFormat, ReadOptions } from './options.js';

/** The choices made in reading, each under the name of the option that overrides it. */
export type ReadSettings = Pick<
  ReadOptions,
  | 'encoding'
  | 'delimiter'
  | 'quote'
  | 'escape'
  | 'header'
  | 'skipRows'
  | 'unitsRow'
  | 'skipFooter'
  | 'decimal'
  | 'dateOrder'
  | 'numFeatures'
  | 'zeroBased'
>;

/** How files were understood. */
export interface FileReport {
  readonly format: FileFormat;
  readonly files: readonly string[];
  /** Absent where only a scan would tell. */
  readonly numRows?: number;
  /** Malformed rows that `dropMalformed` left out. */
  readonly droppedRows: number;
  readonly settings: ReadSettings;
  /** Guesses and oddities that deserve a look, each with the option that settles it. */
  readonly notes: readonly string[];
}

/** Runs a task on each item, in parallel, and gives the results in order. */
export type Executors = <Item, Args, Result>(
  task: Task<Item, Args, Result>,
  items: readonly Item[],
  args: Args,
  signal?: AbortSignal,
) => Promise<Result[]>;

/** The options of a read, and the zone of timestamps that have none. */
export interface ReadRequest extends ReadOptions {
  readonly timeZone: string;
  /** Without these, everything is read on the calling thread. */
  readonly executors?: Executors;
}

/** Files of one format whose schema is known. */
export interface FileTable {
  readonly fields: readonly Field[];
  readonly numRows?: number;
  readonly settings: ReadSettings;
  /** Yields the requested columns of some of the files, in order. */
  scan(files: readonly InputFile[], request: ScanRequest): AsyncIterable<Batch>;
  /** The same rows, for executors to read, if they can. */
  split?(files: readonly InputFile[], request: ScanRequest): Promise<Splits | undefined>;
}

/** Gathers what a reader has to tell about its first pass. */
export class Findings {
  readonly #notes = new Set<string>();
  readonly #dropMalformed: boolean;
  #dropped = 0;
  #firstDropped = '';

  constructor({ dropMalformed = false }: ReadOptions) {
    this.#dropMalformed = dropMalformed;
  }

  /** The number of malformed rows left out. */
  get droppedRows(): number {
    return this.#dropped;
  }

  /** Every note, once. */
  get notes(): string[] {
    const dropped = `Dropped ${counted(this.#dropped, 'malformed row')}. The first: ${this.#firstDropped}`;
    return this.#dropped > 0 ? [...this.#notes, dropped] : [...this.#notes];
  }

  /** Records something that the user should know. */
  note(message: string): void {
    this.#notes.add(message);
  }

  /** Takes over what another pass found. */
  include(other: Findings): void {
    for (const note of other.#notes) this.note(note);
    this.#firstDropped ||= other.#firstDropped;
    this.#dropped += other.#dropped;
  }

  /** Fails at a malformed row, or counts it if the user chose to drop such rows. */
  malformed(file: InputFile, line: number, problem: string): void {
    const message = `${lineOf(file, line)}: ${problem}.`;
    if (!this.#dropMalformed)
      throw new FileError(`${message} Correct it, or set dropMalformed to leave such rows out.`);
    if (this.#dropped++ === 0) this.#firstDropped = message;
  }
}

/** A place in a file, for messages. */
export function lineOf(file: InputFile, line: number): string {
  return `${file.label}, line ${line}`;
}

/** Such as `1 row` or `3 rows`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
