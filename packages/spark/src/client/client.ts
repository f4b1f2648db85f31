import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { SessionError, throwIfAborted, type SessionLogger } from '@kindling/engine';
import { ConnectionError } from '../errors.js';
import type { Address } from './address.js';
import { Channel } from './channel.js';
import { explainFailure, isBrokenLink, redacted } from './failures.js';
import { runOperation } from './operation.js';
import type { ExecuteResponse, Message, Replies, SparkField } from './protocol.js';
import { Retries } from './retries.js';
import { loadService } from './service.js';

const CHUNK_BYTES = 2 ** 20;
const CLOSE_MILLIS = 3000;
const PING = { action: { lookUp: { keys: [] } } };

/** The shares of the timeout that go to a first answer, to mending a connection, and to the wait between pings. */
const SHARES = { connect: 1 / 3, mend: 1 / 6, ping: 1 / 6 };

/** A session on a Spark Connect server. Work may take any time, but a server that falls silent fails it. */
export class Client {
  readonly address: Address;
  readonly #channel: Channel;
  readonly #logger: SessionLogger;
  readonly #running = new Set<AbortController>();
  readonly #background = new Set<Promise<unknown>>();
  #isConnected = false;
  #isClosed = false;

  private constructor(channel: Channel, address: Address, logger: SessionLogger) {
    this.#channel = channel;
    this.address = address;
    this.#logger = logger;
  }

  /** Opens a session with these settings. */
  static async connect(
    address: Address,
    settings: Readonly<Record<string, string>>,
    logger: SessionLogger,
  ): Promise<Client> {
    const channel = new Channel(await loadService(), address);
    const client = new Client(channel, address, logger);
    try {
      await channel.waitForAnswer(address.timeoutMillis * SHARES.connect);
      const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
      const reply = await channel.ask('Config', [{ action: { assign: { pairs } } }], { millis: address.timeoutMillis });
      channel.serverSession = reply.serverSession;
      for (const warning of reply.warnings ?? []) client.warn(warning);
    } catch (error) {
      channel.close();
      throw explainFailure(error, address, false);
    }
    client.#isConnected = true;
    return client;
  }

  /** The session's id, which no other has. */
  get session(): string {
    return this.#channel.session;
  }

  /** Whether the server was there when last it was needed. */
  get isConnected(): boolean {
    return this.#isConnected && !this.#isClosed;
  }

  /** Logs a warning of the server's. */
  warn(text: string): void {
    this.#logger.warn(`Spark warns: ${redacted(text, this.address)}`);
  }

  /** One of the server's settings. */
  async setting(key: string, signal?: AbortSignal): Promise<string | undefined> {
    return (await this.#ask('Config', [{ action: { lookUp: { keys: [key] } } }], signal)).pairs?.[0]?.value;
  }

  /** Asks something that runs no job. */
  analyze(question: Message, signal?: AbortSignal): Promise<Replies['AnalyzePlan']> {
    return this.#ask('AnalyzePlan', [question], signal);
  }

  /** A relation's columns. */
  async fieldsOf(relation: Message, signal?: AbortSignal): Promise<readonly SparkField[]> {
    return (await this.analyze({ schema: { plan: { relation } } }, signal)).schema?.type.struct?.fields ?? [];
  }

  /** Keeps bytes on the server until the session ends, and gives the hash that names them there. */
  async store(bytes: Uint8Array, signal?: AbortSignal): Promise<string> {
    const hash = createHash('sha256').update(bytes).digest('hex');
    const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK_BYTES) }, (_, i) => {
      const data = bytes.subarray(i * CHUNK_BYTES, (i + 1) * CHUNK_BYTES);
      return { data, crc: crc32(data) };
    });
    const [name, [first, ...rest]] = [`cache/${hash}`, chunks];
    const opening =
      rest.length > 0
        ? { start: { name, size: bytes.length, chunks: chunks.length, first } }
        : { whole: { items: [{ name, first }] } };
    const { receipts } = await this.#ask('AddArtifacts', [opening, ...rest.map((chunk) => ({ chunk }))], signal);
    if (receipts?.[0]?.intact) return hash;
    throw new ConnectionError(`Rows were damaged on their way to ${this.address.target}. Run the job again.`);
  }

  /** Runs a relation or a command. */
  async *execute(plan: Message, signal?: AbortSignal): AsyncGenerator<ExecuteResponse> {
    using watch = this.#watch(signal);
    const inBackground = (work: Promise<unknown>): void => this.inBackground(work);
    try {
      yield* runOperation(plan, {
        channel: this.#channel,
        retries: this.#retries(),
        signal: watch.signal,
        inBackground,
      });
      this.#isConnected = true;
    } catch (error) {
      throw this.#explain(error, watch.signal, signal);
    }
  }

  /** Runs a command to its end, and shows any warning that comes with its answer. */
  async run(command: Message, signal?: AbortSignal): Promise<ExecuteResponse> {
    const result: ExecuteResponse = {};
    for await (const response of this.execute({ command }, signal)) Object.assign(result, response);
    if (result.ml?.made?.warning) this.warn(result.ml.made.warning);
    return result;
  }

  /** Takes work that only tidies up. `close` waits for it, and its failure is ignored. */
  inBackground(work: Promise<unknown>): void {
    const settled = work.catch(() => {}).finally(() => this.#background.delete(settled));
    this.#background.add(settled);
  }

  /** Fails the work that is under way. */
  failRunning(): void {
    for (const controller of this.#running)
      controller.abort(new SessionError('The session was closed while a job ran.'));
  }

  /** Ends the session, which frees all that the server holds for it. */
  async close(): Promise<void> {
    if (this.#isClosed) return;
    const { isConnected } = this;
    this.#isClosed = true;
    this.failRunning();
    if (isConnected) {
      await Promise.all(this.#background);
      await this.#channel.ask('ReleaseSession', [{}], { millis: CLOSE_MILLIS }).catch(() => {});
    }
    this.#channel.close();
  }

  #retries(): Retries {
    return new Retries(this.address.timeoutMillis * SHARES.mend);
  }

  async #ask<Method extends keyof Replies>(
    method: Method,
    requests: readonly Message[],
    signal?: AbortSignal,
  ): Promise<Replies[Method]> {
    using watch = this.#watch(signal);
    const retries = this.#retries();
    const attempt = (): Promise<Replies[Method]> =>
      this.#channel
        .ask(method, requests, { signal: watch.signal })
        .catch((error: unknown) => retries.pauseAfter(error, watch.signal).then(attempt));
    try {
      return await attempt();
    } catch (error) {
      throw this.#explain(error, watch.signal, signal);
    }
  }

  /** A signal that fires with the caller's, when the session closes, or when the server stops answering pings. */
  #watch(signal: AbortSignal | undefined): Disposable & { readonly signal: AbortSignal } {
    if (this.#isClosed) throw new SessionError('The session is closed. Create a new one.');
    throwIfAborted(signal);
    const { timeoutMillis } = this.address;
    const controller = new AbortController();
    const stop = (): void => controller.abort();
    const ping = (): void => {
      this.#channel.ask('Config', [PING], { millis: timeoutMillis, signal: controller.signal }).then(
        () => timer.refresh(),
        // A broken connection is left to the call itself, which tries to mend it.
        (error: unknown) =>
          isBrokenLink(error) ? controller.signal.aborted || timer.refresh() : controller.abort(error),
      );
    };
    const timer = setTimeout(() => controller.signal.aborted || ping(), timeoutMillis * SHARES.ping).unref();
    this.#running.add(controller);
    signal?.addEventListener('abort', stop);
    const dispose = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      this.#running.delete(controller);
      stop();
    };
    return { signal: controller.signal, [Symbol.dispose]: dispose };
  }

  #explain(error: unknown, watched: AbortSignal, signal: AbortSignal | undefined): Error {
    throwIfAborted(signal);
    const explained = explainFailure(watched.aborted ? watched.reason : error, this.address, true);
    if (explained instanceof ConnectionError) this.#isConnected = false;
    return explained;
  }
}
