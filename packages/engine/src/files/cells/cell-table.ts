// What CSV and JSON share: a first pass that profiles every cell, and scans that convert the cells to the chosen types.
import { batchOf, type Batch, type ColumnData } from '../../columns/column-data.js';
import { takeBatch } from '../../columns/take.js';
import { quote } from '../../messages.js';
import type { ScanRequest } from '../../plan/source.js';
import { typeName } from '../../types/data-type.js';
import { Findings, type FileTable, type ReadRequest } from '../file-table.js';
import { checkUnchanged, type InputFile } from '../input/input-file.js';
import { checkColumnCount } from '../limits.js';
import { ParsedBatches } from '../parsed-batches.js';
import { CellProfiles, type PlannedColumns } from './cell-profiles.js';
import type { CellPlan } from './choose-types.js';
import { convertCells } from './convert-cells.js';

/** Cells as text, or as numbers where that loses nothing. A column that is not there is all null. */
export interface CellBatch extends Batch {
  /** The line on which each row starts. */
  readonly lines: readonly number[];
}

/** Parses a file into cells. It may leave out all but `columns`. */
export type CellScanner = (
  file: InputFile,
  findings: Findings,
  signal?: AbortSignal,
  columns?: readonly string[],
) => AsyncIterable<CellBatch>;

/** Files of cells. Construct, `profile()`, then `typed()`. */
export class CellTable {
  readonly cells = new CellProfiles();
  readonly #parsed = new ParsedBatches<CellBatch>();
  readonly #files: readonly InputFile[];
  readonly #options: ReadRequest;
  readonly #scanner: CellScanner;

  constructor(files: readonly InputFile[], options: ReadRequest, scanner: CellScanner) {
    [this.#files, this.#options, this.#scanner] = [files, options, scanner];
  }

  /** Reads every file to its end. */
  async profile(findings: Findings): Promise<this> {
    for (const file of this.#files) {
      for await (const batch of this.#scanner(file, findings, this.#options.signal)) {
        const columns = batch.columns.map((column, i) => this.cells.of(batch.names[i]).add(column, this.cells.numRows));
        checkColumnCount(this.cells.size, file.label);
        this.#parsed.keep(file, { ...batch, columns });
        this.cells.numRows += batch.numRows;
      }
    }
    return this;
  }

  /** The table with these types, once its cells have been checked against those that the user gave. */
  async typed({ fields, plans, checked, settings }: PlannedColumns, findings: Findings): Promise<FileTable> {
    const droppedBefore = findings.droppedRows;
    if (checked.length > 0) {
      const request = { columns: checked, batchRows: Infinity, limit: Infinity, signal: this.#options.signal };
      for await (const _ of this.#scan(this.#files, request, plans, [], findings));
    }
    const dropped = findings.droppedRows - droppedBefore;
    return {
      fields,
      numRows: this.cells.numRows - dropped,
      settings,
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
