// The only place that loads gRPC and Protocol Buffers, which a local session never needs.
import type * as Grpc from '@grpc/grpc-js';
import { PROTOCOL, type Message, type Replies, type StreamMethod } from './protocol.js';

/** The gRPC library, and the service's methods in the form that it takes. */
export interface Service {
  readonly grpc: typeof Grpc;
  readonly methods: Readonly<Record<keyof Replies | StreamMethod, Grpc.MethodDefinition<Message, Message>>>;
}

const SERVER_DEPTH_LIMIT = 1024;

const RESPONSES = {
  ExecutePlan: 'ExecutePlanResponse',
  ReattachExecute: 'ExecutePlanResponse',
  AnalyzePlan: 'AnalyzePlanResponse',
  Config: 'ConfigResponse',
  AddArtifacts: 'AddArtifactsResponse',
  Interrupt: 'Empty',
  ReleaseExecute: 'Empty',
  ReleaseSession: 'Empty',
} as const;

/** Loads the libraries, and compiles the messages. */
export async function loadService(): Promise<Service> {
  const [grpc, { default: protobuf }] = await Promise.all([import('@grpc/grpc-js'), import('protobufjs')]);
  // Each step of a plan nests two or three messages, and the library's limit would stop a pipeline of thirty stages.
  const limits = protobuf.util as { recursionLimit: number };
  limits.recursionLimit = Math.max(limits.recursionLimit, SERVER_DEPTH_LIMIT);
  const { root } = protobuf.parse(PROTOCOL);
  const codecOf = (name: string): [(message: Message) => Buffer, (bytes: Buffer) => Message] => {
    const type = root.lookupType(name);
    return [
      (message) => type.encode(message).finish() as Buffer,
      (bytes) => type.toObject(type.decode(bytes), { longs: String }),
    ];
  };
  const entries = Object.entries(RESPONSES).map(([name, response]) => {
    const [requestSerialize, requestDeserialize] = codecOf(`${name}Request`);
    const [responseSerialize, responseDeserialize] = codecOf(response);
    const path = `/spark.connect.SparkConnectService/${name}`;
    const streams = { requestStream: name === 'AddArtifacts', responseStream: response === 'ExecutePlanResponse' };
    return [name, { path, ...streams, requestSerialize, requestDeserialize, responseSerialize, responseDeserialize }];
  });
  return { grpc, methods: Object.fromEntries(entries) as Service['methods'] };
}
