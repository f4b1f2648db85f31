// The one cluster of a test file, and sessions on it.
import { setTimeout as sleep } from 'node:timers/promises';
import { Session, type DataFrame, type SessionOptions } from 'kindling-ml';
import { afterAll, beforeAll, expect } from 'vitest';
import { startCluster } from '../../../scripts/spark-cluster.js';
import { expectSame } from '../../core/test/support/contract.js';

const TOKEN = 'a-secret-of-the-tests';

/** What the parts of the cluster's test file share. Its members are set before the first test. */
export interface Fixture {
  cluster: Awaited<ReturnType<typeof startCluster>>;
  master: string;
  local: Session;
  remote: Session;
  /** Builds a DataFrame in both sessions, and asserts that their columns and rows are the same. */
  agree(make: (session: Session) => DataFrame | Promise<DataFrame>, tolerance?: number): Promise<void>;
}

const SMALL_MODELS = { 'spark.connect.session.connectML.mlCache.memoryControl.maxModelSize': '1m' };
const OPTIONS: SessionOptions = { timeZone: 'Asia/Kolkata', logLevel: 'error' };

/** Starts the cluster before the file's tests, and stops it after them. */
export function useCluster(): Fixture {
  const fixture = {
    async agree(make, tolerance = 1e-12) {
      const [expected, found] = [await make(fixture.local), await make(fixture.remote)];
      expect(found.toString()).toBe(expected.toString());
      expectSame(await found.collect(), await expected.collect(), tolerance);
    },
  } as Fixture;
  beforeAll(async () => {
    fixture.cluster = await startCluster({ token: TOKEN, settings: SMALL_MODELS });
    fixture.master = `${fixture.cluster.url}/;token=${TOKEN}`;
    fixture.local = await Session.create({ ...OPTIONS, workers: 1 });
    fixture.remote = await Session.create({ ...OPTIONS, master: fixture.master });
  });
  afterAll(async () => {
    await Promise.all([fixture.local?.close(), fixture.remote?.close()]);
    await fixture.cluster?.stop();
  });
  return fixture;
}

/** Waits until something holds. */
export async function until(condition: () => boolean): Promise<void> {
  while (!condition()) await sleep(50);
}
