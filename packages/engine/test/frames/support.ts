import { Session, type SessionOptions } from 'kindling-ml';
import { afterAll, vi } from 'vitest';

/** A session that is closed after the calling test file. */
export async function testSession(options: SessionOptions = {}): Promise<Session> {
  const session = await Session.create({ workers: 2, ...options });
  afterAll(() => session.close());
  return session;
}

/** What an action prints. */
export async function printed(action: () => unknown): Promise<string> {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  try {
    await action();
    return log.mock.calls.join('\n');
  } finally {
    log.mockRestore();
  }
}
