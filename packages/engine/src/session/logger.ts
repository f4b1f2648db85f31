import { createRequire } from 'node:module';
import { ParamError } from '@kindling/linalg';
import type * as Pino from 'pino';
import { quote } from '../messages.js';
import type { SessionLogger } from '../scheduler/executor-seat.js';
import { LOG_METHODS, type LogMethod } from '../tasks/task.js';

const LEVELS = [...LOG_METHODS, 'silent'] as const;

/** How much a session's own logger says. */
export type LogLevel = (typeof LEVELS)[number];

/** Logs to stderr. pino takes longer to load than a small job to run, so it is loaded for the first line. */
function stderrLogger(level: LogLevel): SessionLogger {
  let logger: Pino.Logger | undefined;
  const methodOf = (name: LogMethod): Pino.LogFn => {
    if (LEVELS.indexOf(name) < LEVELS.indexOf(level)) return () => undefined;
    return (...line: unknown[]) => {
      logger ??= (createRequire(import.meta.url)('pino') as typeof Pino).pino(
        { level, name: 'kindling', base: {} },
        process.stderr,
      );
      Reflect.apply(logger[name], logger, line);
    };
  };
  return { debug: methodOf('debug'), info: methodOf('info'), warn: methodOf('warn'), error: methodOf('error') };
}

/** The caller's logger, or else one on stderr. */
export function loggerOf(logger: SessionLogger | undefined, level: LogLevel = 'warn'): SessionLogger {
  if (!LEVELS.includes(level))
    throw new ParamError(`logLevel must be one of ${LEVELS.join(', ')}, not ${quote(level)}.`);
  if (logger === undefined) return stderrLogger(level);
  if (LOG_METHODS.every((name) => typeof logger?.[name] === 'function')) return logger;
  throw new ParamError('logger must be a pino logger, or have its debug, info, warn and error methods.');
}
