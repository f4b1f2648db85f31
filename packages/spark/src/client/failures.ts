// Turns a failed call into one of Kindling's errors. The failure is not kept as the cause, as it could hold the token.
import { FileError, messageOf } from '@kindling/engine';
import { KindlingError } from '@kindling/linalg';
import { ConnectionError, SparkError } from '../errors.js';
import type { Address } from './address.js';

/** The gRPC statuses that Kindling tells apart. */
const STATUS = { cancelled: 1, deadline: 4, denied: 7, unimplemented: 12, unavailable: 14, unauthenticated: 16 };
const MAX_DETAIL_LENGTH = 1500;

const statusOf = (error: unknown): unknown => (error as { code?: unknown } | undefined)?.code;
const detailsOf = (error: unknown): string => (error as { details?: string } | undefined)?.details ?? messageOf(error);

/** Whether the connection broke, so that the same call may yet succeed. */
export function isBrokenLink(error: unknown): boolean {
  const status = statusOf(error);
  return (
    status === STATUS.unavailable ||
    status === STATUS.cancelled ||
    /RST_STREAM|INVALID_CURSOR\.DISCONNECTED/.test(detailsOf(error))
  );
}

/** Whether the server has never heard of the operation. */
export function isUnknownOperation(error: unknown): boolean {
  return detailsOf(error).includes('INVALID_HANDLE.OPERATION_NOT_FOUND');
}

/** Text from the server, without the secrets that it was sent. */
export function redacted(text: string, { token, headers }: Address): string {
  const secrets = [...(token ? [token] : []), ...[...headers.values()].filter((value) => value.length >= 8)];
  return secrets.reduce((shown, secret) => shown.replaceAll(secret, '[hidden]'), text);
}

/** Spark's words, without the stack trace or the dump of the plan that may follow them. */
function summaryOf(error: unknown, address: Address): string {
  const [text] = redacted(detailsOf(error), address).split(/\n\tat |;\n|\nDriver stacktrace| Resolution note:/);
  return text.slice(0, MAX_DETAIL_LENGTH).replace(/\s+/g, ' ').trim().replace(/\.$/, '');
}

/** The error to show for a failed call. `wasConnected` tells a server that was lost from one never reached. */
export function explainFailure(error: unknown, address: Address, wasConnected: boolean): KindlingError {
  if (error instanceof KindlingError) return error;
  const [status, detail] = [statusOf(error), summaryOf(error, address)];
  const server = `the Spark Connect server at ${address.target}`;
  if (status === STATUS.unauthenticated || status === STATUS.denied) {
    const problem = address.token === undefined ? 'needs a token' : 'refused the token';
    return new ConnectionError(
      `The Spark Connect server at ${address.target} ${problem} (${detail}). Put the right one in SPARK_CONNECT_AUTHENTICATE_TOKEN, or in the URL as "/;token=...".`,
    );
  }
  if (status === STATUS.deadline || isBrokenLink(error) || (status === STATUS.unimplemented && !wasConnected)) {
    const why = status === STATUS.deadline ? 'it did not answer in time' : detail;
    return new ConnectionError(
      wasConnected
        ? `Lost ${server}: ${why}. Check that it still runs. If it or the network only pauses, raise timeout_seconds in the URL.`
        : `Cannot reach ${server}${address.tls ? ' over TLS' : ''}: ${why}. Check the host, the port and use_ssl, and that the server runs.`,
    );
  }
  if (detail.includes('INVALID_HANDLE.SESSION_')) {
    return new ConnectionError(
      `The session on ${server} has ended, as it does after a restart or a long idle time. Create a new session.`,
    );
  }
  if (
    detail.includes('[PATH_NOT_FOUND]') ||
    detail.includes('FileNotFoundException') ||
    detail.includes('FILE_NOT_EXIST')
  ) {
    return new FileError(
      `The cluster cannot see a path: ${detail}. It reads files itself, so put them in storage that its driver and every executor share.`,
    );
  }
  if (detail.includes('[PATH_ALREADY_EXISTS]')) {
    return new FileError(`${detail.replace(/^.*?\] | Set mode.*/g, '')} Set overwrite to true to replace it.`);
  }
  const isOfFile = /FAILED_READ_FILE|UNABLE_TO_INFER_SCHEMA|CANNOT_READ_FILE_FOOTER|No FileSystem for scheme/.test(
    detail,
  );
  return isOfFile
    ? new FileError(`The cluster cannot use a file: ${detail}.`)
    : new SparkError(`Spark failed: ${detail}.`);
}
