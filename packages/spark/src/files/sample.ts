// The first lines of a file come to the client, where the local reader tells how it is laid out.
import { Readable } from 'node:stream';
import { detectFormat, openFound, spool, type FileFormat, type OpenedFiles, type ReadOptions } from '@kindling/engine';
import type { Client } from '../client/client.js';
import { alias, column, files, limit, project } from '../plans/build.js';
import { collect } from '../plans/exchange.js';
import { cast } from '../plans/types.js';

const SAMPLE_LINES = 1000;

/** The start of some files. */
export class Sample {
  /** Each line's bytes, a character for each. */
  readonly lines: readonly string[];
  readonly #name: string;
  readonly #timeZone: string;

  private constructor(lines: readonly string[], name: string, timeZone: string) {
    this.lines = lines;
    this.#name = name;
    this.#timeZone = timeZone;
  }

  /** Fetches the first lines of one of the files. */
  static async of(client: Client, paths: readonly string[], timeZone: string, signal?: AbortSignal): Promise<Sample> {
    const columns = [
      alias(cast(column('value'), 'binary'), 'line'),
      alias({ column: { name: '_metadata.file_path' } }, 'file'),
    ];
    const rows = await collect(client, limit(project(files('text', paths), columns), SAMPLE_LINES), signal);
    const lines = rows
      .filter(({ file }) => file === rows[0].file)
      .map(({ line }) => Buffer.from(line as Uint8Array).toString('latin1'));
    return new Sample(lines, paths[0], timeZone);
  }

  /** Whether the file may go on past these lines. */
  get isCut(): boolean {
    return this.lines.length === SAMPLE_LINES;
  }

  /** The format that the lines are in. */
  async format(): Promise<FileFormat> {
    return this.lines[0]?.startsWith('PAR1') ? 'parquet' : detectFormat(await this.#file(), {});
  }

  /** The lines, as the local reader understands them. */
  async open(options: ReadOptions): Promise<OpenedFiles> {
    // The last row may be cut short. The cluster finds any that are truly malformed.
    const lenient = this.isCut ? { dropMalformed: true, ...(options.format === 'csv' && { skipFooter: 0 }) } : {};
    const { source, report } = await openFound(
      [{ file: await this.#file(), partition: new Map() }],
      { ...options, ...lenient },
      this.#timeZone,
    );
    return { source, report: { ...report, notes: report.notes.filter((note) => !note.startsWith('Dropped')) } };
  }

  #file(): ReturnType<typeof spool> {
    return spool(Readable.from([Buffer.from(this.lines.map((line) => `${line}\n`).join(''), 'latin1')]), this.#name);
  }
}
