import { setStageBackend } from '@kindling/core';
import {
  messageOf,
  SessionError,
  type Batch,
  type Cluster,
  type FileFormat,
  type OpenedFiles,
  type Paths,
  type Plan,
  type ReadOptions,
  type Session,
  type Source,
  type WriteOptions,
} from '@kindling/engine';
import { parseAddress } from './client/address.js';
import { Client } from './client/client.js';
import { ConnectionError, refusal } from './errors.js';
import { readFiles } from './files/read-files.js';
import { writePlan } from './files/write-plan.js';
import { select } from './plans/build.js';
import { download } from './plans/exchange.js';
import { Plans } from './plans/plans.js';
import { SparkStages } from './stages/spark-stages.js';
import { Staging } from './stages/staging.js';

/** The settings under which Spark means what a local session means, whatever the server's own are. */
const SETTINGS = {
  'spark.sql.ansi.enabled': 'true',
  'spark.sql.caseSensitive': 'true',
  // Otherwise a malformed row is noticed only by the queries that use all of it.
  'spark.sql.csv.parser.columnPruning.enabled': 'false',
  'spark.sql.legacy.timeParserPolicy': 'CORRECTED',
  'spark.sql.parquet.mergeSchema': 'true',
  'spark.sql.timestampType': 'TIMESTAMP_LTZ',
  // Numbering the rows would otherwise cache a copy of them for each action.
  'pandas_on_Spark.compute.default_index_cache': '"NONE"',
};

/** A session's work, on a Spark Connect server. */
export class SparkCluster implements Cluster {
  readonly #client: Client;
  readonly #session: Session;
  readonly #plans: Plans;
  readonly #staging: Staging;
  #closing: Promise<void> | undefined;

  private constructor(client: Client, session: Session) {
    this.#client = client;
    this.#session = session;
    this.#plans = new Plans(client);
    this.#staging = new Staging(client);
    setStageBackend(session, new SparkStages(client, this.#plans, this.#staging));
  }

  /** Opens a session on the server at a URL. */
  static async connect(url: string, session: Session): Promise<SparkCluster> {
    const address = parseAddress(url);
    const client = await Client.connect(
      address,
      { ...SETTINGS, 'spark.sql.session.timeZone': session.timeZone },
      session.logger,
    );
    try {
      const version = (await client.analyze({ version: {} })).version?.text ?? '';
      const [major, minor] = version.split('.').map((part) => parseInt(part, 10));
      if (major > 4 || (major === 4 && minor >= 1)) return new SparkCluster(client, session);
      throw new ConnectionError(
        `The server at ${address.target} runs Spark ${version.slice(0, 20)}. Kindling needs 4.1 or later.`,
      );
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  async read(paths: Paths, options: ReadOptions): Promise<OpenedFiles> {
    const { relation, fields, report } = await readFiles(this.#client, paths, options, this.#session.timeZone);
    const source: Source = {
      description: `${report.format} ${report.files.join(', ')} on the cluster`,
      fields,
      scan() {
        throw new SessionError('These files are on a cluster. Read them again in this session.');
      },
    };
    this.#plans.addFiles(source, relation);
    return { source, report };
  }

  write(plan: Plan, path: string, options: WriteOptions & { readonly format: FileFormat }): Promise<void> {
    return writePlan(this.#client, this.#plans, plan, path, options);
  }

  async *batches(plan: Plan, columns: readonly string[], signal: AbortSignal | undefined): AsyncGenerator<Batch> {
    const relation = await this.#plans.relationOf(plan, signal);
    if (columns.length === 0)
      return yield { numRows: await this.#plans.count(relation, signal), names: [], columns: [] };
    const fields = new Map(plan.fields.map((field) => [field.name, field]));
    yield* download(
      this.#client,
      select(relation, columns),
      signal,
      columns.map((name) => fields.get(name)!),
    );
  }

  async count(plan: Plan, signal: AbortSignal | undefined): Promise<number> {
    return this.#plans.count(await this.#plans.relationOf(plan, signal), signal);
  }

  cache(plan: Plan, signal: AbortSignal | undefined): Promise<void> {
    return this.#plans.cache(plan, signal);
  }

  isCached(plan: Plan): boolean {
    return this.#plans.kept(plan) !== undefined;
  }

  unpersist(plan: Plan): void {
    this.#plans.unpersist(plan);
  }

  refuseTasks(): Error {
    return refusal(
      'Work that is made of JavaScript tasks (partitions, parallelize, summaries, statistics, distributed matrices, recommendations)',
      'Run it in a local session, on rows from toArrow.',
    );
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #close(): Promise<void> {
    this.#client.failRunning();
    await this.#plans.unpersistAll();
    await this.#staging.clear().catch((error: unknown) => this.#session.logger.warn(messageOf(error)));
    await this.#client.close();
  }
}
