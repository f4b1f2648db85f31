import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { inspect, promisify } from 'node:util';
import { status } from '@grpc/grpc-js';
import { ConnectionError, Session, type SessionOptions } from 'kindling-ml';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { root } from '../../../scripts/paths.js';
import { freePort } from '../../../scripts/spark-cluster.js';
import { parseAddress } from '../src/client/address.js';
import { failure, finish, mockServer, rowsResponse, someRows } from './mock-server.js';

const TOKEN = 'sesame-1234';
const WAIT = { timeout: 60_000 };
const caught = (work: Promise<unknown>): Promise<Error> =>
  work.then(
    () => expect.unreachable(),
    (error: Error) => error,
  );

describe('the URL', () => {
  it('has defaults, and decodes its parameters', () => {
    expect(parseAddress('sc://spark.example', {})).toMatchObject({
      target: 'spark.example:15002',
      tls: false,
      token: undefined,
    });
    const address = parseAddress(
      'sc://[::1]:7/;token=a%3Bb=;user_id=ann;timeout_seconds=2;X-Cluster=c1;staging_folder=s3a://b/k',
      {},
    );
    expect(address).toMatchObject({
      target: '[::1]:7',
      token: 'a;b=',
      userId: 'ann',
      timeoutMillis: 2000,
      stagingFolder: 's3a://b/k',
    });
    expect([...address.headers]).toEqual([['x-cluster', 'c1']]);
  });

  it('turns TLS on for a token that leaves this machine', () => {
    const urls = [
      'sc://spark.example/;token=t',
      'sc://127.0.0.1.example/;token=t',
      'sc://localhost/;token=t',
      'sc://localhost/;use_ssl=true',
    ];
    expect(urls.map((url) => parseAddress(url, {}).tls)).toEqual([true, true, false, true]);
    expect(parseAddress('sc://spark.example', { SPARK_CONNECT_AUTHENTICATE_TOKEN: 't' })).toMatchObject({
      tls: true,
      token: 't',
    });
  });

  it.each([
    'sc://h;token=$',
    'sc://h/path;token=$',
    'sc://h:99999/;token=$',
    'sc://h/;$',
    'sc://h/;token=$%',
    'sc://h/;token=$%0A',
    'sc://h/;token=$;use_ssl=false',
    'sc://h/;use_ssl=$',
    'sc://u:$@h',
  ])('refuses %s without repeating the token', (shape) => {
    const parse = (): unknown => parseAddress(shape.replace('$', TOKEN), {});
    expect(parse).toThrow(/master URL/);
    expect(parse).not.toThrow(TOKEN);
  });

  it('does not repeat the token of a mistyped scheme', async () => {
    const error = await caught(Session.create({ master: `spark://127.0.0.1:1/;token=${TOKEN}` }));
    expect(error.message).toContain('sc://host:15002');
    expect(inspect(error)).not.toContain(TOKEN);
  });
});

describe('connecting', () => {
  it('loads no gRPC for a local session', async () => {
    const script = `import { createRequire } from 'node:module'; import { Session } from './dist/index.js';
      await (await Session.create({ workers: 1 })).close();
      console.log(Object.keys(createRequire(import.meta.url).cache).filter((path) => /grpc|protobuf/.test(path)).length);`;
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
      cwd: root,
    });
    expect(stdout.trim()).toBe('0');
  });

  it('sends the token, the headers and the time zone, shows warnings, and releases the session', async () => {
    const mock = await mockServer({ Config: () => ({ warnings: [`Mind ${TOKEN}`] }) });
    const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
    const session = await mock.connect(`token=${TOKEN};x-cluster=c1`, {
      timeZone: 'Europe/Paris',
      logger,
    } as SessionOptions);
    expect(inspect(session, { depth: 12 })).not.toContain(TOKEN);
    await session.close();
    expect(mock.calls[0].metadata.getMap()).toMatchObject({ authorization: `Bearer ${TOKEN}`, 'x-cluster': 'c1' });
    expect(JSON.stringify(mock.calls[0].request)).toContain(
      '{"key":"spark.sql.session.timeZone","value":"Europe/Paris"}',
    );
    expect(logger.warn.mock.calls).toEqual([['Spark warns: Mind [hidden]']]);
    expect(mock.calls.at(-1)?.method).toBe('ReleaseSession');
    await expect(Promise.resolve().then(() => someRows(session).count())).rejects.toMatchObject({
      code: 'INVALID_SESSION',
    });
  });

  it('says that the token was refused, even if the server repeats it', async () => {
    const mock = await mockServer({ Config: () => failure(status.UNAUTHENTICATED, `${TOKEN} is wrong`) });
    const error = await caught(mock.connect(`token=${TOKEN}`));
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.message).toMatch(/refused the token/);
    expect(inspect(error, { depth: 9 })).not.toContain(TOKEN);
  });

  it('says that nothing listens', async () => {
    await expect(Session.create({ master: `sc://127.0.0.1:${await freePort()}` })).rejects.toThrow(
      /Cannot reach .*ECONNREFUSED/,
    );
  });

  it('gives up on a port that never answers', async () => {
    const server = createServer((socket) => onTestFinished(() => void socket.destroy())).listen(0, '127.0.0.1');
    await once(server.unref(), 'listening');
    const master = `sc://127.0.0.1:${(server.address() as AddressInfo).port}/;timeout_seconds=0.6`;
    await expect(Session.create({ master })).rejects.toThrow(/Cannot reach .*did not answer in time/);
    server.close();
  });

  it('refuses an old Spark', async () => {
    await expect((await mockServer({ version: '4.0.1' })).connect()).rejects.toThrow(/Spark 4.0.1. Kindling needs 4.1/);
  });
});

describe('an operation', () => {
  it('attaches again after a stream that ends early or breaks, and has each row once', async () => {
    const mock = await mockServer({
      ExecutePlan: (call) => call.write(rowsResponse('a', 1, 2), () => call.end()),
      ReattachExecute(call) {
        if (call.request.lastResponse === 'b') return finish(call, rowsResponse('c', 4));
        return call.write(rowsResponse('b', 3), () => call.emit('error', failure(status.UNAVAILABLE, 'Gone')));
      },
    });
    const session = await mock.connect();
    expect(await someRows(session).collect()).toEqual([1, 2, 3, 4].map((x) => ({ x })));
    await session.close();
    const [{ operation }, ...repeats] = mock.requests('ExecutePlan');
    expect(repeats).toEqual([]);
    expect(mock.requests('ReattachExecute').at(-1)).toMatchObject({
      operation,
      lastResponse: 'b',
      serverSession: 'on-the-server',
    });
    expect(mock.requests('ReleaseExecute').at(-1)).toMatchObject({ operation, all: {} });
    expect(mock.requests('Interrupt')).toEqual([]);
  });

  it('is sent again only if the server never had it', async () => {
    let tries = 0;
    const mock = await mockServer({
      ExecutePlan: (call) =>
        tries++ === 0 ? call.emit('error', failure(status.UNAVAILABLE, 'Gone')) : finish(call, rowsResponse('a', 7)),
      ReattachExecute: (call) =>
        call.emit('error', failure(status.INTERNAL, '[INVALID_HANDLE.OPERATION_NOT_FOUND] No.')),
    });
    expect(await someRows(await mock.connect()).collect()).toEqual([{ x: 7 }]);
  });

  it('is interrupted by an abort, and by closing the session', async () => {
    const mock = await mockServer();
    const [session, controller] = [await mock.connect(), new AbortController()];
    const [aborted, closed] = [
      caught(someRows(session).count({ signal: controller.signal })),
      caught(someRows(session).count()),
    ];
    await vi.waitFor(() => expect(mock.requests('ExecutePlan')).toHaveLength(2), WAIT);
    controller.abort();
    expect(await aborted).toMatchObject({ code: 'ABORTED' });
    await vi.waitFor(() => expect(mock.requests('Interrupt')).toHaveLength(1), WAIT);
    await session.close();
    expect(await closed).toMatchObject({ code: 'INVALID_SESSION' });
  });

  it('fails when the server dies', async () => {
    const mock = await mockServer({ ExecutePlan: () => mock.kill() });
    await expect(someRows(await mock.connect('timeout_seconds=6')).count()).rejects.toThrow(
      /Lost the Spark Connect server/,
    );
  });

  it('waits while the server answers pings, and fails when it freezes', async () => {
    let answers = 2;
    const mock = await mockServer({ Config: () => (answers-- > 0 ? {} : null) });
    await expect(someRows(await mock.connect('timeout_seconds=3')).count()).rejects.toThrow(
      /Lost .*did not answer in time/,
    );
    expect(mock.requests('Config')).toHaveLength(3);
  });

  it('refuses a column of another type than the plan has', async () => {
    const mock = await mockServer({ ExecutePlan: (call) => finish(call, rowsResponse('a', 1)) });
    await expect((await mock.connect()).fromRows([{ x: 'text' }]).collect()).rejects.toThrow(/"x" double, not string/);
  });
});
