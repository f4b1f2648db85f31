import { type Plan, type Source } from '@kindling/engine';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { aggregate, alias, call, integer } from './build.js';
import { collect, upload } from './exchange.js';
import { Once } from './once.js';
import type { Rows } from './positions.js';
import { Translation, type Known, type StageStep, type Supply } from './translation.js';

const UPLOAD_BATCH_ROWS = 65_536;

interface Cached {
  readonly rows: Rows;
  readonly release: () => void;
}

/** What one session's plans stand for on the cluster: its files, its uploads, its stages and its cached rows. */
export class Plans implements Known {
  readonly #client: Client;
  readonly #files = new WeakMap<Source, Message>();
  readonly #uploads = new Once<Source, Message>();
  readonly #stages = new WeakMap<Plan, StageStep>();
  readonly #cached = new WeakMap<Plan, Cached>();
  readonly #forgotten = new FinalizationRegistry<Cached>((cached) => this.#drop(cached));
  readonly #live = new Set<Cached>();
  /** Unpersisting returns at once, but must not overtake a later `cache` of the same rows. */
  #releasing: Promise<unknown> = Promise.resolve();

  constructor(client: Client) {
    this.#client = client;
  }

  /** Records that a source's rows are those of a relation. */
  addFiles(source: Source, relation: Message): void {
    this.#files.set(source, relation);
  }

  /** Records that a plan's rows are those of a stage. */
  addStage(plan: Plan, step: StageStep): void {
    this.#stages.set(plan, step);
  }

  source(source: Source): Message | Supply {
    const send = (signal?: AbortSignal): Promise<Message> => {
      const columns = source.fields.map(({ name }) => name);
      return upload(
        this.#client,
        source.fields,
        source.scan({ columns, batchRows: UPLOAD_BATCH_ROWS, signal }),
        signal,
      );
    };
    return this.#files.get(source) ?? ((signal) => this.#uploads.get(source, () => send(signal)));
  }

  stage(plan: Plan): StageStep | undefined {
    return this.#stages.get(plan);
  }

  kept(plan: Plan): Rows | undefined {
    return this.#cached.get(plan)?.rows;
  }

  /** Refuses a plan that cannot run, and otherwise gives its translation. It sends nothing. */
  translate(plan: Plan): Translation {
    return new Translation(plan, this);
  }

  /** A plan's relation, ready to run. */
  async relationOf(plan: Plan, signal?: AbortSignal): Promise<Message> {
    return (await this.translate(plan).complete(signal)).relation;
  }

  /** The number of rows of a relation. */
  async count(relation: Message, signal?: AbortSignal): Promise<number> {
    const [{ rows }] = await collect(
      this.#client,
      aggregate(relation, [], [alias(call('count', integer(1)), 'rows')]),
      signal,
    );
    return Number(rows);
  }

  /** Computes a plan's rows and keeps them on the executors. */
  async cache(plan: Plan, signal?: AbortSignal): Promise<void> {
    if (this.#cached.has(plan)) return;
    const translation = this.translate(plan);
    const rows = await translation.complete(signal);
    await this.#releasing;
    // Spark finds persisted rows by comparing plans, and no two plans with a stage in them compare as equal.
    const cached = await (translation.hasStages ? this.#checkpoint(rows, signal) : this.#persist(rows, signal));
    this.unpersist(plan);
    this.#cached.set(plan, cached);
    this.#live.add(cached);
    this.#forgotten.register(plan, cached, cached);
  }

  /** Undoes `cache`. */
  unpersist(plan: Plan): void {
    const cached = this.#cached.get(plan);
    if (!cached) return;
    this.#cached.delete(plan);
    this.#drop(cached);
  }

  /** Frees all cached rows. Spark's cache is shared by its sessions, and outlives them. */
  async unpersistAll(): Promise<void> {
    for (const cached of this.#live) this.#drop(cached);
    await this.#releasing;
  }

  #drop(cached: Cached): void {
    this.#forgotten.unregister(cached);
    if (this.#live.delete(cached)) cached.release();
  }

  async #persist(rows: Rows, signal: AbortSignal | undefined): Promise<Cached> {
    const { relation } = rows;
    const release = (): void => this.#release(() => this.#client.analyze({ unpersist: { relation } }));
    try {
      await this.#client.analyze({ persist: { relation } }, signal);
      await this.count(relation, signal);
    } catch (error) {
      release();
      throw error;
    }
    return { rows, release };
  }

  async #checkpoint({ relation, isOrdered }: Rows, signal: AbortSignal | undefined): Promise<Cached> {
    const { kept } = await this.#client.run({ keep: { input: relation, onExecutors: true, now: true } }, signal);
    return {
      rows: { relation: { kept: kept?.rows }, isOrdered },
      release: () => this.#release(() => this.#client.run({ forget: kept })),
    };
  }

  #release(work: () => Promise<unknown>): void {
    this.#releasing = this.#releasing.then(() => this.#client.isConnected && work()).catch(() => {});
  }
}
