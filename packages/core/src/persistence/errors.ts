import { KindlingError } from '@kindling/linalg';

/** A saved model or checkpoint is damaged, too new, or of a kind that cannot be used here. */
export class ModelError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_MODEL', 'ModelError', message, options);
  }
}

/** Spark has no way to express what it was asked to hold or run. */
export class SparkCompatibilityError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('NOT_SPARK_COMPATIBLE', 'SparkCompatibilityError', message, options);
  }
}

/** The error for a saved folder that cannot be read whole. */
export function damagedModel(path: string, problem: string, cause?: unknown): ModelError {
  return new ModelError(
    `The saved model at ${JSON.stringify(path)} is damaged or incomplete: ${problem.replace(/\.$/, '')}. Copy or save it again.`,
    { cause },
  );
}
