// What CSV and JSON share: a first pass that profiles every cell, and scans that convert the cells to the chosen types.
import { batchOf, type Batch, type ColumnData } from '../../columns/column-data.js';
import { takeBatch } from '../../columns/take.js';
import { FileError, SchemaError } from '../../errors.js';
import { quote, suggest } from '../../messages.js';
import type { ScanRequest } from '../../plan/source.js';
import { typeName, type DataType, type Field } from '../../types/data-type.js';
import { Findings, type FileTable, type ReadRequest, type ReadSettings } from '../file-table.js';
import { checkUnchanged, type InputFile } from '../input/input-file.js';
import { checkColumnCount } from '../limits.js';
import { schemaFields } from '../options.js';
import { ParsedBatches } from '../parsed-batches.js';
import { chooseTypes, type CellColumn, type CellPlan } from './choose-types.js';
import { ColumnProfile } from './column-profile.js';
import { convertCells } from './convert-cells.js';

/** Cells as text, or as numbers where that loses nothing. A column that is not there is all null. */
export interface CellBatch extends Batch {
  /** The line on which each row starts, where the parser counts them. */
  readonly lines?: readonly number[];
}

/** Parses a file into cells. It may leave out all but `columns`. */
export type CellScanner = (
  file: InputFile,
  findings: Findings,
  signal?: AbortSignal,
  columns?: readonly string[],
) => AsyncIterable<CellBatch>;

/** The types that the user gave, by column. */
export function givenTypes(options: ReadRequest): Map<string, DataType> {
  const fields = schemaFields(options) ?? [];
  return new Map([...fields.map(({ name, type }) => [name, type] as const), ...Object.entries(options.types ?? {})]);
}

/** Files of cells. Construct, `profile()`, then `typed()`. */
export class CellTable {
  readonly profiles = new Map<string, ColumnProfile>();
  readonly #parsed = new ParsedBatches<CellBatch>();
  readonly #files: readonly InputFile[];
  readonly #options: ReadRequest;
  readonly #scanner: CellScanner;
  #numRows = 0;

  constructor(files: readonly InputFile[], options: ReadRequest, scanner: CellScanner) {
    [this.#files, this.#options, this.#scanner] = [files, options, scanner];
  }

  /** Reads every file to its end. */
  async profile(findings: Findings): Promise<this> {
    for (const file of this.#files) {
      for await (const batch of this.#scanner(file, findings, this.#options.signal)) {
        const columns = batch.columns.map((column, i) => this.profileOf(batch.names[i]).add(column, this.#numRows));
        checkColumnCount(this.profiles.size, file.label);
        this.#parsed.keep(file, { ...batch, columns });
        this.#numRows += batch.numRows;
      }
    }
    return this;
  }

  /** What the first pass found in a column. */
  profileOf(name: string): ColumnProfile {
    let profile = this.profiles.get(name);
    if (!profile) this.profiles.set(name, (profile = new ColumnProfile()));
    return profile;
  }

  /** Settles the types of these columns, and checks the cells against those that the user gave. */
  async typed(
    found: readonly Omit<CellColumn, 'profile'>[],
    settings: ReadSettings,
    findings: Findings,
  ): Promise<FileTable> {
    const { label } = this.#files[0];
    const given = givenTypes(this.#options);
    const names = (schemaFields(this.#options) ?? found).map(({ name }) => name);
    const unknown = [...given.keys()].find((name) => !names.includes(name));
    if (unknown !== undefined)
      throw new SchemaError(
        `The option types names ${quote(unknown)}, which is not in ${label}. ${suggest(unknown, names)}`,
      );
    const known = new Map(found.map((column) => [column.name, column]));
    const columns = names.map((name) => ({
      ...known.get(name),
      name,
      profile: this.profileOf(name),
      type: given.get(name) ?? known.get(name)?.type,
    }));
    const chosen = chooseTypes(columns, label, { ...this.#options, delimiter: settings.delimiter }, findings);
    const plans = new Map(names.map((name, i) => [name, chosen.plans[i]]));
    const fields: Field[] = names.map((name, i) => ({
      ...schemaFields(this.#options)?.[i],
      name,
      type: chosen.plans[i].type,
    }));

    const checked = names.filter((name) => given.has(name) && given.get(name) !== 'string');
    const droppedBefore = findings.droppedRows;
    if (checked.length > 0) {
      const request = { columns: checked, batchRows: Infinity, limit: Infinity, signal: this.#options.signal };
      for await (const _ of this.#scan(this.#files, request, plans, [], findings));
    }
    const dropped = findings.droppedRows - droppedBefore;
    return {
      fields,
      numRows: this.#numRows - dropped,
      settings: { ...settings, ...chosen.settings },
      // Every scan has to drop the same rows, whichever columns it wants.
      scan: (files, request) =>
        this.#scan(files, request, plans, dropped > 0 ? checked : [], new Findings(this.#options)),
    };
  }

  async *#scan(
    files: readonly InputFile[],
    request: ScanRequest,
    plans: ReadonlyMap<string, CellPlan>,
    deciding: readonly string[],
    findings: Findings,
  ): AsyncGenerator<Batch> {
    const names = [...new Set([...request.columns, ...deciding])];
    const fields = request.columns.map((name) => ({ name, type: plans.get(name)!.type }));
    for (const file of files) {
      const kept = this.#parsed.replay(file, request);
      if (!kept) await checkUnchanged(file);
      for await (const batch of kept ?? this.#scanner(file, new Findings(this.#options), request.signal, names)) {
        const { numRows, lines } = batch;
        const cells = new Map(batch.names.map((name, i) => [name, batch.columns[i]]));
        const problems = new Map<number, string>();
        const columns = names.map((name) => {
          const plan = plans.get(name)!;
          const column: ColumnData = cells.get(name) ?? {
            type: 'void',
            length: numRows,
            valid: new Uint8Array(numRows),
          };
          return convertCells(column, plan, this.#options.timeZone, (row, text) => {
            problems.set(row, `column ${quote(name)} is of type ${typeName(plan.type)}, but holds ${quote(text)}`);
          });
        });
        for (const [row, problem] of [...problems].sort(([a], [b]) => a - b)) {
          if (!lines) throw new LinesNeeded(`${file.label}: ${problem}.`);
          findings.malformed(file, lines[row], problem);
        }
        const converted = batchOf(fields, columns.slice(0, fields.length), numRows);
        yield problems.size === 0
          ? converted
          : takeBatch(
              converted,
              new Int32Array(numRows).map((_, row) => row).filter((row) => !problems.has(row)),
            );
      }
    }
  }
}

/** A parser that counts no lines met something that has to be reported by its line. */
export class LinesNeeded extends FileError {}
