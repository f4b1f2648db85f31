import { randomUUID } from 'node:crypto';
import type { Client, ClientReadableStream, Metadata, ServiceError } from '@grpc/grpc-js';
import type { Address } from './address.js';
import type { Message, Replies, StreamMethod } from './protocol.js';
import type { Service } from './service.js';

/** When to give up on a call. */
export interface CallLimits {
  readonly millis?: number;
  readonly signal?: AbortSignal;
}

/** Single gRPC calls in one session of one server. Failures are gRPC's own. */
export class Channel {
  readonly session = randomUUID();
  /** The server's own id for the session. Sending it back makes a restarted server refuse, and not start afresh. */
  serverSession: string | undefined;
  readonly #service: Service;
  readonly #address: Address;
  readonly #client: Client;

  constructor(service: Service, address: Address) {
    const { Client: GrpcClient, credentials } = service.grpc;
    this.#service = service;
    this.#address = address;
    this.#client = new GrpcClient(
      `dns:${address.target}`,
      address.tls ? credentials.createSsl() : credentials.createInsecure(),
      {
        'grpc.max_receive_message_length': address.maxMessageBytes,
        'grpc.initial_reconnect_backoff_ms': 100,
        'grpc.max_reconnect_backoff_ms': 1000,
        'grpc.use_local_subchannel_pool': 1,
        'grpc.service_config_disable_resolution': 1,
        // A token may go to this machine unencrypted, so it must not go by way of a proxy.
        'grpc.enable_http_proxy': address.isLoopback ? 0 : 1,
      },
    );
  }

  /** Waits until the connection is made or has failed. The next call tells which, and why. */
  async waitForAnswer(millis: number): Promise<void> {
    const { connectivityState, status } = this.#service.grpc;
    const [channel, deadline] = [this.#client.getChannel(), Date.now() + millis];
    for (let state = channel.getConnectivityState(true); ; state = channel.getConnectivityState(true)) {
      if (state !== connectivityState.IDLE && state !== connectivityState.CONNECTING) return;
      const late = await new Promise((resolve) => channel.watchConnectivityState(state, deadline, resolve));
      if (late) throw Object.assign(new Error('No answer'), { code: status.DEADLINE_EXCEEDED });
    }
  }

  /** Calls a method that answers once. `AddArtifacts` takes several requests, and the others one. */
  ask<Method extends keyof Replies>(
    method: Method,
    requests: readonly Message[],
    { millis, signal }: CallLimits,
  ): Promise<Replies[Method]> {
    const { path, requestSerialize, responseDeserialize } = this.#service.methods[method];
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const cancel = (): void => call.cancel();
      const done = (error: ServiceError | null, reply?: Message): void => {
        signal?.removeEventListener('abort', cancel);
        if (error) reject(error);
        else resolve(reply as Replies[Method]);
      };
      const options = { deadline: Date.now() + (millis ?? Infinity) };
      // On the wire, a stream of one request is the same as a single one.
      const call = this.#client.makeClientStreamRequest(
        path,
        requestSerialize,
        responseDeserialize,
        this.#metadata(),
        options,
        done,
      );
      signal?.addEventListener('abort', cancel);
      for (const request of requests) call.write(this.#stamped(request));
      call.end();
    });
  }

  /** Calls a method that answers with a stream. */
  open(method: StreamMethod, request: Message): ClientReadableStream<Message> {
    const { path, requestSerialize, responseDeserialize } = this.#service.methods[method];
    return this.#client.makeServerStreamRequest(
      path,
      requestSerialize,
      responseDeserialize,
      this.#stamped(request),
      this.#metadata(),
    );
  }

  close(): void {
    this.#client.close();
  }

  #stamped(request: Message): Message {
    const { userId, userAgent } = this.#address;
    return {
      ...request,
      session: this.session,
      serverSession: this.serverSession,
      user: { id: userId },
      agent: userAgent,
    };
  }

  #metadata(): Metadata {
    const { token, headers } = this.#address;
    const metadata = new this.#service.grpc.Metadata();
    for (const [name, value] of headers) metadata.set(name, value);
    if (token !== undefined) metadata.set('authorization', `Bearer ${token}`);
    return metadata;
  }
}
