// Spark's connection string, sc://host:port/;name=value;... No message here repeats a value, since any may be a secret.
import { userInfo } from 'node:os';
import { ParamError } from '@kindling/linalg';

/** Where a server is, and how to talk to it. */
export interface Address {
  /** `host:port`, which is safe to show. */
  readonly target: string;
  readonly isLoopback: boolean;
  readonly tls: boolean;
  readonly token: string | undefined;
  readonly userId: string;
  readonly userAgent: string;
  /** The largest message to accept, or -1 for any. */
  readonly maxMessageBytes: number;
  /** How long the server may leave a simple question unanswered. */
  readonly timeoutMillis: number;
  readonly stagingFolder: string | undefined;
  /** The parameters that Kindling does not know, for a gateway to read. */
  readonly headers: ReadonlyMap<string, string>;
}

const SHAPE = /^sc:\/\/(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:\/(;.*)?)?$/is;
const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i;
const PRINTABLE = /^[ -~]*$/;
const DEFAULT_PORT = 15002;
const DEFAULT_TIMEOUT_SECONDS = 30;

const invalid = (problem: string): ParamError =>
  new ParamError(`The master URL ${problem}. Write it as in "sc://host:15002/;token=...;use_ssl=true".`);

function parametersOf(text: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [index, pair] of text.split(';').filter(Boolean).entries()) {
    const [, name, value] = /^([\w.-]+)=(.+)$/s.exec(pair) ?? [];
    if (!name) throw invalid(`has a parameter, number ${index + 1}, that is not name=value`);
    try {
      parameters.set(name.toLowerCase(), decodeURIComponent(value));
    } catch {
      throw invalid(`has a stray % in parameter number ${index + 1}, which must be written %25`);
    }
  }
  return parameters;
}

function localUser(): string {
  try {
    return userInfo().username;
  } catch {
    return 'kindling';
  }
}

/** Checks a URL. The token may also come from the environment, which keeps it off the command line. */
export function parseAddress(url: string, environment: NodeJS.ProcessEnv = process.env): Address {
  const [, host, portText, rest = ''] = SHAPE.exec(url) ?? [];
  const port = Number(portText ?? DEFAULT_PORT);
  if (!host || port < 1 || port > 65_535)
    throw invalid('needs a host, a port up to 65535, and "/;" before any parameter');
  const headers = parametersOf(rest);
  const take = (name: string): string | undefined => {
    const value = headers.get(name);
    headers.delete(name);
    return value;
  };
  const takeNumber = (name: string, most: number): number | undefined => {
    const text = take(name);
    if (text === undefined) return undefined;
    if (Number(text) > 0 && Number(text) <= most) return Number(text);
    throw invalid(`needs a number above 0 and up to ${most} for ${name}`);
  };
  const token = take('token') ?? (environment.SPARK_CONNECT_AUTHENTICATE_TOKEN || undefined);
  const useSsl = take('use_ssl')?.toLowerCase();
  if (useSsl !== undefined && useSsl !== 'true' && useSsl !== 'false') throw invalid('needs true or false for use_ssl');
  const isLoopback = LOOPBACK.test(host);
  const needsTls = token !== undefined && !isLoopback;
  if (needsTls && useSsl === 'false')
    throw invalid('has use_ssl=false, but a token goes to another machine only over TLS');
  if (take('session_id') !== undefined)
    throw invalid('cannot have a session_id, since each Session has one of its own');
  const address = {
    target: `${host}:${port}`,
    isLoopback,
    tls: needsTls || useSsl === 'true',
    token,
    userId: take('user_id') ?? localUser(),
    userAgent: take('user_agent') ?? 'kindling',
    maxMessageBytes: takeNumber('grpc_max_message_size', 2 ** 31 - 1) ?? -1,
    timeoutMillis: 1000 * (takeNumber('timeout_seconds', 86_400) ?? DEFAULT_TIMEOUT_SECONDS),
    stagingFolder: take('staging_folder'),
    headers,
  };
  const sendable = [token ?? '', ...headers.values()].every((value) => PRINTABLE.test(value));
  if (sendable && ![...headers.keys()].some((name) => name.endsWith('-bin'))) return address;
  throw invalid('has a token or a header that is not printable ASCII');
}
