// The part of Spark Connect's protocol that Kindling speaks. Only the field numbers and types reach the wire, so the
// names are our own. Enumerations are plain integers, whose values are named where they are used.

/** The messages, in the Protocol Buffers language. */
export const PROTOCOL = `
syntax = "proto3";

message Empty {}
message User { string id = 1; }
message Pair { string key = 1; string value = 2; }
message Plan { Relation relation = 1; Command command = 2; }

message ExecutePlanRequest {
  string session = 1; User user = 2; Plan plan = 3; string agent = 4; repeated Option options = 5;
  string operation = 6; string serverSession = 8;
  message Option { Reattach reattach = 1; }
  message Reattach { bool allowed = 1; }
}
message ReattachExecuteRequest {
  string session = 1; User user = 2; string operation = 3; string agent = 4; string lastResponse = 5;
  string serverSession = 6;
}
message ExecutePlanResponse {
  Arrow arrow = 2; string id = 13; Empty complete = 14; Kept kept = 19; MlResult ml = 20;
  message Arrow { bytes data = 2; }
}
message ReleaseExecuteRequest {
  string session = 1; User user = 2; string operation = 3; string agent = 4; Empty all = 5; Until until = 6;
  message Until { string response = 1; }
}
message InterruptRequest { string session = 1; User user = 2; string agent = 3; int32 by = 4; string operation = 6; }
message ReleaseSessionRequest { string session = 1; User user = 2; string agent = 3; }

message ConfigRequest {
  string session = 1; User user = 2; Action action = 3; string agent = 4; string serverSession = 8;
  message Action { Assign assign = 1; LookUp lookUp = 4; }
  message Assign { repeated Pair pairs = 1; }
  message LookUp { repeated string keys = 1; }
}
message ConfigResponse { repeated Pair pairs = 2; repeated string warnings = 3; string serverSession = 4; }

message AnalyzePlanRequest {
  string session = 1; User user = 2; string agent = 3; OfPlan schema = 4; Empty version = 10;
  OfRelation persist = 14; OfRelation unpersist = 15; string serverSession = 17;
  message OfPlan { Plan plan = 1; }
  message OfRelation { Relation relation = 1; }
}
message AnalyzePlanResponse {
  Schema schema = 2; Version version = 8;
  message Schema { Type type = 1; }
  message Version { string text = 1; }
}

message AddArtifactsRequest {
  string session = 1; User user = 2; Whole whole = 3; Start start = 4; Chunk chunk = 5; string agent = 6;
  string serverSession = 7;
  message Whole { repeated Item items = 1; }
  message Item { string name = 1; Chunk first = 2; }
  message Start { string name = 1; int64 size = 2; int64 chunks = 3; Chunk first = 4; }
  message Chunk { bytes data = 1; int64 crc = 2; }
}
message AddArtifactsResponse {
  repeated Receipt receipts = 1;
  message Receipt { bool intact = 2; }
}

message Kept { Handle rows = 1; }
message Command {
  Write write = 2; Keep keep = 14; Kept forget = 15; MlCommand ml = 17;
  message Keep { Relation input = 1; bool onExecutors = 2; bool now = 3; }
  message Write { Relation input = 1; string format = 2; string path = 3; int32 mode = 5; map<string, string> options = 9; }
}

message Relation {
  Common common = 1; Read read = 2; Project project = 3; Filter filter = 4; Join join = 5; Combine combine = 6;
  Sort sort = 7; Limit limit = 8; Aggregate aggregate = 9; Sql sql = 10; Rows rows = 11; Sample sample = 12;
  Named named = 16; Repartition repartition = 17; Rename rename = 18; Handle kept = 37; WithViews withViews = 41;
  StoredRows storedRows = 45; MlRelation ml = 300;
  message Common { int64 id = 2; }
  message Read { Files files = 2; }
  message Files { string format = 1; string schema = 2; map<string, string> options = 3; repeated string paths = 4; }
  message Project { Relation input = 1; repeated Expression columns = 3; }
  message Filter { Relation input = 1; Expression condition = 2; }
  message Join { Relation left = 1; Relation right = 2; Expression condition = 3; int32 how = 4; }
  message Combine { Relation left = 1; Relation right = 2; int32 how = 3; bool keepRepeats = 4; }
  message Sort { Relation input = 1; repeated Key keys = 2; bool global = 3; }
  message Key { Expression value = 1; int32 direction = 2; int32 nulls = 3; }
  message Limit { Relation input = 1; int32 count = 2; }
  message Aggregate { Relation input = 1; int32 how = 2; repeated Expression keys = 3; repeated Expression values = 4; }
  message Sql { string text = 1; map<string, Expression> params = 4; }
  message Rows { bytes arrow = 1; string schema = 2; }
  message StoredRows { repeated string parts = 1; string schema = 2; }
  message Sample { Relation input = 1; double lower = 2; double upper = 3; bool replace = 4; int64 seed = 5; }
  message Named { Relation input = 1; string name = 2; }
  message Repartition { Relation input = 1; int32 count = 2; bool shuffle = 3; }
  message Rename { Relation input = 1; repeated string names = 2; }
  message WithViews { Relation query = 1; repeated Relation views = 2; }
}

message Expression {
  Literal literal = 1; Column column = 2; Call call = 3; Text sql = 4; Empty star = 5; Alias alias = 6; Cast cast = 7;
  Extract extract = 12;
  message Column { string name = 1; }
  message Call { string name = 1; repeated Expression args = 2; bool distinct = 3; bool internal = 5; }
  message Text { string text = 1; }
  message Alias { Expression input = 1; repeated string names = 2; string metadata = 3; }
  message Cast { Expression input = 1; Type type = 2; int32 mode = 4; }
  message Extract { Expression input = 1; Expression key = 2; }
}
message Literal {
  Type nullOf = 1; bytes binary = 2; bool boolean = 3; int32 integer = 6; int64 long = 7;
  float float = 10; double double = 11; string string = 13; int32 date = 16; int64 timestamp = 17;
  Items array = 22;
  message Items { Type type = 1; repeated Literal items = 2; }
}
message Type {
  Empty void = 1; Empty binary = 2; Empty boolean = 3; Empty byte = 4; Empty short = 5; Empty integer = 6;
  Empty long = 7; Empty float = 8; Empty double = 9; Empty decimal = 10; Empty string = 11; Empty char = 12;
  Empty varchar = 13; Empty date = 14; Empty timestamp = 15; Empty localTimestamp = 16; List array = 20;
  Record struct = 21; Lookup map = 22; Custom custom = 23;
  message List { Type element = 1; bool nullable = 2; }
  message Lookup { Type key = 1; Type value = 2; }
  message Record { repeated Member fields = 1; }
  message Member { string name = 1; Type type = 2; bool nullable = 3; string metadata = 4; }
  message Custom { string kind = 1; string jvmClass = 2; }
}

message Operator { string jvmClass = 1; string uid = 2; int32 kind = 3; }
message Handle { string id = 1; }
message Params { map<string, Literal> values = 1; }
message MlCommand {
  Run fit = 1; Release release = 3; Save save = 4; Load load = 5; Run evaluate = 6;
  message Run { Operator operator = 1; Params params = 2; Relation input = 3; }
  message Release { repeated Handle models = 1; }
  message Save { Handle model = 2; Params params = 3; string path = 4; }
  message Load { Operator operator = 1; string path = 2; }
}
message MlRelation {
  Transform transform = 1;
  message Transform { Handle model = 1; Operator operator = 2; Relation input = 3; Params params = 4; }
}
message MlResult {
  Literal value = 1; Made made = 3;
  message Made { Handle model = 1; string warning = 5; }
}
`;

/** A message to send, as plain data. A 64-bit integer is a number or a string of digits. */
export type Message = Readonly<Record<string, unknown>>;

/** A type, as the server describes it. One member is present, or none for a type that Kindling does not know. */
export interface SparkType extends Message {
  readonly array?: { readonly element: SparkType };
  readonly map?: { readonly key: SparkType; readonly value: SparkType };
  readonly struct?: { readonly fields?: readonly SparkField[] };
  readonly custom?: { readonly jvmClass?: string };
}

/** A column, or a field of a struct. */
export interface SparkField {
  readonly name: string;
  readonly type: SparkType;
  /** As JSON. */
  readonly metadata?: string;
}

/** What a command on a stage answers. */
interface MlResult {
  readonly value?: { readonly double?: number };
  readonly made?: { readonly model?: { readonly id: string }; readonly warning?: string };
}

/** One piece of an operation's answer. */
export interface ExecuteResponse {
  readonly id?: string;
  readonly arrow?: { readonly data: Uint8Array };
  readonly ml?: MlResult;
  readonly kept?: { readonly rows: Message };
  readonly complete?: object;
}

/** What each method that answers once gives back. */
export interface Replies {
  Config: {
    readonly pairs?: readonly { readonly key: string; readonly value?: string }[];
    readonly warnings?: readonly string[];
    readonly serverSession?: string;
  };
  AnalyzePlan: { readonly schema?: { readonly type: SparkType }; readonly version?: { readonly text: string } };
  AddArtifacts: { readonly receipts?: readonly { readonly intact?: boolean }[] };
  Interrupt: object;
  ReleaseExecute: object;
  ReleaseSession: object;
}

/** The methods that answer with a stream. */
export type StreamMethod = 'ExecutePlan' | 'ReattachExecute';
