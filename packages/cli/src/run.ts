// What surrounds every command: its session, progress, Ctrl-C, and the way from an error to an exit status.
import { stripVTControlCharacters } from 'node:util';
import { isTypedArray } from 'node:util/types';
import { KindlingError } from '@kindling/linalg';
import { AbortError, messageOf, Session, type LogLevel, type SessionOptions } from '@kindling/engine';
import { paint } from './terminal/colors.js';
// It makes sc:// masters known.
import '@kindling/spark';
import { Progress } from './terminal/progress.js';

/** The options that every command takes. */
export interface CommonOptions {
  readonly workers?: number;
  readonly partitions?: number;
  readonly memory?: string;
  readonly master?: string;
  readonly json?: boolean;
  readonly logLevel?: LogLevel;
}

/** What a command works with. */
export interface CommandContext {
  /** Fires on Ctrl-C. */
  readonly signal: AbortSignal;
  readonly progress: Progress;
  /** Starts the session on first use. It is closed when the command ends. */
  session(options?: SessionOptions): Promise<Session>;
  /** Prints the result on stdout: `json` under `--json`, and otherwise `text`. */
  print(json: unknown, text: string): void;
}

/** A command, given its positional arguments and its options. */
export type CommandBody<Options> = (args: string[], options: Options, context: CommandContext) => Promise<void>;

const [FAILED, BAD_INPUT] = [1, 2];
const STOP_STATUSES = { SIGINT: 130, SIGTERM: 143 };
const JOB_FAILURES = ['TASK_FAILED', 'OUT_OF_MEMORY', 'INVALID_SESSION', 'ABORTED'];
/** How long a stopped command may take to unwind, in milliseconds. A user's module may never look at the signal. */
const GRACE_MILLIS = 1000;

function plainValue(_key: string, item: unknown): unknown {
  if (item instanceof Map) return Object.fromEntries(item);
  if (item instanceof Set || isTypedArray(item)) return [...item];
  return typeof item === 'bigint' ? String(item) : item;
}

/** JSON in which 64-bit integers keep every digit, as text, and maps, sets and typed arrays keep their items. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, plainValue, 2);
}

function statusOf(error: unknown): number {
  if (!(error instanceof KindlingError) || JOB_FAILURES.includes(error.code)) return FAILED;
  // DuckDB's errors have the system's message, but not its code.
  return /\b(ENOSPC|EDQUOT|EIO)\b|No space left/.test(messageOf(error.cause)) ? FAILED : BAD_INPUT;
}

/** The library's advice names its options. On the command line, those are flags. */
function inFlags(message: string): string {
  return message
    .replace(/(?<!^.*, line \d+: .*)Set overwrite to true/gm, 'Add --overwrite')
    .replace('set dropMalformed', 'add --read dropMalformed=true')
    .replace(/^memoryLimit\b/, '--memory');
}

function tell(message: string): void {
  process.stderr.write(`${paint(process.stderr, 'red', 'kindling:')} ${stripVTControlCharacters(message)}\n`);
}

function abortOnSignals(progress: Progress): AbortSignal {
  const controller = new AbortController();
  for (const [name, status] of Object.entries(STOP_STATUSES)) {
    process.on(name, () => {
      if (controller.signal.aborted) process.exit(status);
      process.exitCode = status;
      progress.stop();
      tell('Interrupted.');
      controller.abort(new AbortError('Interrupted.'));
      setTimeout(() => process.exit(status), GRACE_MILLIS).unref();
    });
  }
  return controller.signal;
}

/** Runs a command, and sets the exit status. */
export async function run<Options extends CommonOptions>(
  body: CommandBody<Options>,
  args: string[],
  options: Options,
): Promise<void> {
  const { workers, partitions, memory, master, logLevel } = options;
  const progress = new Progress(process.stderr, logLevel === 'silent');
  const signal = abortOnSignals(progress);
  let started: Promise<Session> | undefined;
  const start = async (extra?: SessionOptions): Promise<Session> => {
    const session = await Session.create({ workers, partitions, memoryLimit: memory, master, logLevel, ...extra });
    progress.watch(session);
    return session;
  };
  const print = (json: unknown, text: string): void => {
    progress.clear();
    process.stdout.write(`${options.json ? toJson(json) : text}\n`);
  };
  try {
    await body(args, options, { signal, progress, print, session: (extra) => (started ??= start(extra)) });
  } catch (error) {
    if (signal.aborted) return;
    progress.stop();
    tell(logLevel === 'debug' && error instanceof Error ? String(error.stack) : inFlags(messageOf(error)));
    process.exitCode = statusOf(error);
  } finally {
    progress.stop();
    await (await started?.catch(() => undefined))?.close();
  }
}
