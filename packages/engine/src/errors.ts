import { DataError, KindlingError, MemoryError, ParamError } from '@kindling/linalg';

/** A column is missing, already exists, or has the wrong type. */
export class SchemaError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_SCHEMA', 'SchemaError', message, options);
  }
}

/** A file cannot be found, read, understood or written. */
export class FileError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('FILE_ERROR', 'FileError', message, options);
  }
}

/** A task threw something of its own, or its executor kept dying. */
export class TaskError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('TASK_FAILED', 'TaskError', message, options);
  }
}

/** The caller's AbortSignal stopped the work. */
export class AbortError extends KindlingError {
  constructor(message = 'The job was aborted.', options?: ErrorOptions) {
    super('ABORTED', 'AbortError', message, options);
  }
}

/** The session is closed, or something was used after its release. */
export class SessionError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_SESSION', 'SessionError', message, options);
  }
}

/** Throws an AbortError if the signal has fired. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(undefined, { cause: signal.reason });
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** An error as plain data: cloning an Error between threads loses its class and code. */
export interface PackedError {
  readonly code: string;
  readonly name: string;
  readonly message: string;
  readonly stack: string | undefined;
}

const ERROR_CLASSES = {
  AbortError,
  DataError,
  FileError,
  MemoryError,
  ParamError,
  SchemaError,
  SessionError,
  TaskError,
};

/** Packs an error for another thread. Anything that is not Kindling's own becomes a TaskError about `where`. */
export function packError(error: unknown, where: string): PackedError {
  const stack = error instanceof Error ? error.stack : undefined;
  const typed = error instanceof KindlingError ? error : new TaskError(`${where} failed: ${messageOf(error)}`);
  return { code: typed.code, name: typed.name, message: typed.message, stack };
}

/** Rebuilds a packed error with its class. */
export function unpackError({ code, name, message, stack }: PackedError): KindlingError {
  const error = Object.hasOwn(ERROR_CLASSES, name)
    ? new ERROR_CLASSES[name as keyof typeof ERROR_CLASSES](message)
    : new KindlingError(code, name, message);
  if (stack) error.stack = stack;
  return error;
}
