// Each failure is a clear error, and never a hang.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GBTRegressor, Session, StringIndexer, Vectors } from 'kindling-ml';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../../test/support/index.js';
import { until, type Fixture } from '../cluster.js';

const ROWS = Array.from({ length: 50 }, (_, i) => ({ label: Math.sin(i), features: Vectors.dense([i]) }));

export function failureTests(fixture: Fixture): void {
  const folder = temporaryFolder();
  const logged = (words: string): number => readFileSync(fixture.cluster.logPath, 'utf8').split(words).length;

  /** Starts a fit that would take hours, and waits until Spark is at work on it. */
  async function longFit(signal?: AbortSignal): Promise<{ outcome: Promise<unknown> }> {
    const before = logged('at RandomForest.scala');
    const outcome = new GBTRegressor({ maxIter: 100_000 })
      .fit(fixture.remote.fromRows(ROWS), { signal })
      .catch((error: unknown) => error);
    let ended = false;
    void outcome.then(() => (ended = true));
    await until(() => ended || logged('at RandomForest.scala') > before);
    return { outcome };
  }

  it('a wrong token, or none', async () => {
    await expect(Session.create({ master: `${fixture.cluster.url}/;token=wrong-one` })).rejects.toThrow(
      /refused the token/,
    );
    await expect(Session.create({ master: fixture.cluster.url })).rejects.toThrow(/needs a token/);
  });

  it.each(['absent.csv', 'absent.parquet'])('a path that the cluster cannot see: %s', async (name) => {
    const reading = fixture.remote.read.file(join(folder, name));
    await expect(reading).rejects.toMatchObject({
      code: 'FILE_ERROR',
      message: expect.stringMatching(/cannot see a path.*absent/),
    });
  });

  it('a staging folder that cannot be written, before the fit', async () => {
    writeFileSync(join(folder, 'file'), '');
    await using session = await Session.create({ master: `${fixture.master};staging_folder=${join(folder, 'file')}` });
    const fitting = new StringIndexer({ inputCol: 'label', outputCol: 'index' }).fit(session.fromRows(ROWS));
    await expect(fitting).rejects.toThrow(/staging_folder=/);
  });

  it('an abort, after which the session still works', async () => {
    const controller = new AbortController();
    const { outcome } = await longFit(controller.signal);
    controller.abort();
    expect(await outcome).toMatchObject({ code: 'ABORTED' });
    expect(await fixture.remote.fromRows(ROWS).count()).toBe(50);
  });

  it('a server that is killed in the middle of a fit, and then cannot be reached', async () => {
    const { outcome } = await longFit();
    await fixture.cluster.stop();
    expect(await outcome).toMatchObject({
      code: 'CONNECTION_FAILED',
      message: expect.stringMatching(/^Lost the Spark/),
    });
    await expect(Session.create({ master: fixture.master })).rejects.toThrow(/Cannot reach/);
  });
}
