// Where a session whose master is a cluster hands over its work. The engine knows no protocol: a later package does.
import type { Batch } from '../columns/column-data.js';
import { SessionError } from '../errors.js';
import type { Paths } from '../files/input/find-files.js';
import type { OpenedFiles } from '../files/open-files.js';
import type { FileFormat, ReadOptions } from '../files/options.js';
import type { WriteOptions } from '../files/write/options.js';
import type { Plan } from '../plan/plan.js';
import type { Session } from './session.js';

/** Runs a session's reads, actions and writes somewhere other than on its own executors. */
export interface Cluster {
  read(paths: Paths, options: ReadOptions): Promise<OpenedFiles>;
  write(plan: Plan, path: string, options: WriteOptions & { readonly format: FileFormat }): Promise<void>;
  batches(plan: Plan, columns: readonly string[], signal: AbortSignal | undefined): AsyncGenerator<Batch>;
  count(plan: Plan, signal: AbortSignal | undefined): Promise<number>;
  cache(plan: Plan, signal: AbortSignal | undefined): Promise<void>;
  isCached(plan: Plan): boolean;
  unpersist(plan: Plan): void;
  /** The error for something that only a local session can do. */
  refuseTasks(): Error;
  close(): Promise<void>;
}

/** Connects a new session to the cluster at a URL. */
export type Connector = (url: string, session: Session) => Promise<Cluster>;

let connector: Connector | undefined;

/** Says how `sc://` masters are reached. */
export function setConnector(connect: Connector): void {
  connector = connect;
}

/** Whether a master is the URL of a cluster. */
export function isClusterUrl(master: unknown): master is string {
  return typeof master === 'string' && /^sc:/i.test(master);
}

/** Connects a session to a cluster. */
export async function connectCluster(url: string, session: Session): Promise<Cluster> {
  if (connector) return connector(url, session);
  throw new SessionError('The Spark Connect back end is not loaded. Import Session from "kindling-ml".');
}
