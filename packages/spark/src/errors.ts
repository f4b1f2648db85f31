import { SparkCompatibilityError } from '@kindling/core';
import { KindlingError } from '@kindling/linalg';

/** The Spark Connect server cannot be reached, refused the token, or was lost. */
export class ConnectionError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('CONNECTION_FAILED', 'ConnectionError', message, options);
  }
}

/** Spark took the work and failed at it. The message holds Spark's own. */
export class SparkError extends KindlingError {
  constructor(message: string, options?: ErrorOptions) {
    super('SPARK_FAILED', 'SparkError', message, options);
  }
}

/** The error for something that a cluster cannot do, or would do differently. */
export function refusal(what: string, cure: string): SparkCompatibilityError {
  return new SparkCompatibilityError(`${what} cannot run on a Spark cluster. ${cure}`);
}
