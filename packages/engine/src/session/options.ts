import { availableParallelism, tmpdir } from 'node:os';
import { ParamError } from '@kindling/linalg';
import { memoryLimitOf } from '../memory/sizes.js';
import { checkOptionNames, checkWholeNumber, quote } from '../messages.js';
import type { SessionLogger } from '../scheduler/executor-seat.js';
import { isClusterUrl } from './cluster.js';
import { loggerOf, type LogLevel } from './logger.js';

const MAX_WORKERS = 1024;

/** The options of `Session.create`. */
export interface SessionOptions {
  /** The number of executor threads. The default is one a core. */
  readonly workers?: number;
  /** The number of partitions that rows are read into. By default it depends on the number of rows. */
  readonly partitions?: number;
  /** The most shared memory to use, in bytes or as in `'4g'`. The default is 60% of the machine's or container's. */
  readonly memoryLimit?: number | string;
  /** Where partitions go past the limit. The default is the system's temporary folder. */
  readonly tempFolder?: string;
  /** The zone, such as `'Europe/Paris'`, of timestamps that have none and of `hour` and the like. The default is UTC. */
  readonly timeZone?: string;
  /** A pino logger. Without one, logs go to stderr. */
  readonly logger?: SessionLogger;
  /** The level of the logs on stderr. The default is `'warn'`. */
  readonly logLevel?: LogLevel;
  /** Where jobs run: `'local'`, `'local[4]'` for four workers, or a Spark Connect server, as in `'sc://host:15002'`. */
  readonly master?: string;
  /** A smaller arena, so that tests cross arenas with little data. @internal */
  readonly arenaBytes?: number;
}

/** Options that have been checked, with their defaults. */
export interface Settings {
  readonly workers: number;
  readonly partitions: number | undefined;
  readonly memoryLimit: number;
  readonly tempFolder: string;
  readonly timeZone: string;
  readonly logger: SessionLogger;
}

function workersOf({ workers, master = 'local' }: SessionOptions): number {
  const local = /^local(?:\[(?:(\d+)|\*)\])?$/.exec(master);
  if (!local) {
    if (isClusterUrl(master)) return 1;
    // What follows the host of a mistyped URL may be a token.
    const shown = quote(
      String(master)
        .replace(/\/\/.*@/s, '//')
        .replace(/[;?=].*/s, ''),
    );
    throw new ParamError(`master must be "local", or as in "local[4]" or "sc://host:15002", not ${shown}.`);
  }
  const count = workers ?? (local[1] ? Number(local[1]) : availableParallelism());
  checkWholeNumber('workers', count, 1);
  if (count > MAX_WORKERS)
    throw new ParamError(`workers must be at most ${MAX_WORKERS}, not ${count}. Use one a core.`);
  return count;
}

function checkTimeZone(timeZone: string): string {
  try {
    // Intl is slow to start, and most sessions never need it.
    if (timeZone !== 'UTC') Intl.DateTimeFormat('en', { timeZone });
    return timeZone;
  } catch (cause) {
    throw new ParamError(`timeZone ${quote(timeZone)} is unknown. Use a name such as "Europe/Paris".`, { cause });
  }
}

/** Checks the options and fills in the defaults. */
export function settingsOf(options: SessionOptions): Settings {
  const { arenaBytes: _, ...documented } = options ?? {};
  const names = ['workers', 'partitions', 'memoryLimit', 'tempFolder', 'timeZone', 'logger', 'logLevel', 'master'];
  checkOptionNames('Session.create', typeof options === 'object' ? documented : options, names);
  const { partitions, memoryLimit, tempFolder = tmpdir(), timeZone = 'UTC' } = options;
  if (partitions !== undefined) checkWholeNumber('partitions', partitions, 1);
  return {
    workers: workersOf(options),
    partitions,
    memoryLimit: memoryLimitOf(memoryLimit),
    tempFolder,
    timeZone: checkTimeZone(timeZone),
    logger: loggerOf(options.logger, options.logLevel),
  };
}
