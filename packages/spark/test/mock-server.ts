// A stand-in for a Spark Connect server, on 127.0.0.1. It opens sessions by itself, and tests script the rest.
import {
  Server,
  ServerCredentials,
  type Metadata,
  type ServerWritableStream,
  type UntypedServiceImplementation,
} from '@grpc/grpc-js';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { Session, type DataFrame, type SessionOptions } from 'kindling-ml';
import protobuf from 'protobufjs';
import { onTestFinished } from 'vitest';
import type { Message } from '../src/client/protocol.js';
import { loadService } from '../src/client/service.js';

/** A call that answers with a stream. */
export type Stream = ServerWritableStream<Message, Message>;

/** What the server does. A reply that is an Error fails the call, and null leaves it unanswered. */
export interface Script {
  readonly ExecutePlan?: (call: Stream) => void;
  readonly ReattachExecute?: (call: Stream) => void;
  readonly Config?: (request: Message) => Message | Error | null;
  readonly version?: string;
}

/** A running server, which stops when the test ends. */
export interface Mock {
  readonly url: string;
  readonly calls: { method: string; request: Message; metadata: Metadata }[];
  requests(method: string): Message[];
  connect(parameters?: string, options?: SessionOptions): Promise<Session>;
  kill(): void;
}

/** A failure with one of gRPC's statuses. */
export const failure = (code: number, details: string): Error => Object.assign(new Error(details), { code, details });

/** A response that holds rows of the column `x`. */
export const rowsResponse = (id: string, ...values: number[]): Message => ({
  id,
  arrow: { data: tableToIPC(tableFromArrays({ x: Float64Array.from(values) })) },
});

/** Sends a last response, and completes the operation. */
export function finish(call: Stream, response: Message): void {
  call.write(response);
  call.write({ id: 'end', complete: {} }, () => call.end());
}

/** A DataFrame with the column `x`. */
export const someRows = (session: Session): DataFrame => session.fromRows([{ x: 0 }]);

/** Starts a server for the current test. */
export async function mockServer(script: Script = {}): Promise<Mock> {
  const { methods } = await loadService();
  Object.assign(protobuf.Reader, { recursionLimit: 1024 }); // As Spark's own.
  const calls: Mock['calls'] = [];
  const replies: Record<string, Script['Config']> = {
    Config: script.Config ?? (() => ({ serverSession: 'on-the-server' })),
    AnalyzePlan: () => ({ version: { text: script.version ?? '4.1.0' } }),
  };
  const handlers = Object.keys(methods).map((method) => {
    const handle = (call: Stream, reply?: (error: Error | null, message?: Message) => void): void => {
      calls.push({ method, request: call.request, metadata: call.metadata });
      if (!reply) return script[method as 'ExecutePlan']?.(call);
      const answer = replies[method] ? replies[method](call.request) : {};
      if (answer instanceof Error) reply(answer);
      else if (answer) reply(null, answer);
    };
    return [method, handle];
  });
  const server = new Server();
  server.addService(methods, Object.fromEntries(handlers) as UntypedServiceImplementation);
  const port = await new Promise<number>((resolve, reject) => {
    server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    );
  });
  onTestFinished(() => server.forceShutdown());
  const url = `sc://127.0.0.1:${port}`;
  return {
    url,
    calls,
    requests: (method) => calls.filter((call) => call.method === method).map(({ request }) => request),
    async connect(parameters = '', options = {}) {
      const session = await Session.create({ master: `${url}/;${parameters}`, ...options });
      onTestFinished(() => session.close());
      return session;
    },
    kill: () => server.forceShutdown(),
  };
}
