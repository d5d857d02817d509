// The few messages of Spark Connect that running SQL takes. Fields that are left out here are skipped on the wire.
import protobuf from 'protobufjs';

const MESSAGES = `syntax = "proto3";
message User { string userId = 1; }
message Literal { optional string string = 13; }
message Expression { Literal literal = 1; }
message Sql { string query = 1; map<string, Expression> namedArguments = 4; }
message DataSource { string format = 1; string schema = 2; repeated string paths = 4; }
message Read { DataSource dataSource = 2; }
message Relation { Read read = 2; Sql sql = 10; }
message Write { Relation input = 1; string source = 2; string path = 3; int32 mode = 5; repeated string partitionBy = 7; }
message CreateView { Relation input = 1; string name = 2; bool replace = 4; }
message Command { Write write = 2; CreateView createView = 3; }
message Plan { Relation root = 1; Command command = 2; }
message ExecutePlanRequest {
  string sessionId = 1; User user = 2; Plan plan = 3; string operationId = 6; string serverSessionId = 8;
}
message ArrowBatch { bytes data = 2; }
message Metric { int64 value = 2; }
message OperatorMetrics { string name = 1; int64 planId = 2; map<string, Metric> values = 4; }
message Metrics { repeated OperatorMetrics operators = 1; }
message ExecutePlanResponse { ArrowBatch arrowBatch = 2; Metrics metrics = 4; }
message Pair { string key = 1; string value = 2; }
message Pairs { repeated Pair pairs = 1; }
message ConfigOperation { Pairs set = 1; }
message ConfigRequest { string sessionId = 1; User user = 2; ConfigOperation operation = 3; }
message ConfigResponse { string serverSessionId = 4; }
message InterruptRequest { string sessionId = 1; User user = 2; int32 type = 4; string operationId = 6; }
message InterruptResponse {}
message ReleaseSessionRequest { string sessionId = 1; User user = 2; }
message ReleaseSessionResponse {}`;

export const OVERWRITE = 2;
export const INTERRUPT_OPERATION = 3;

export interface Responses {
  ExecutePlan: {
    arrowBatch?: { data: Uint8Array };
    metrics?: { operators?: { name: string; planId?: number; values?: Record<string, { value?: number }> }[] };
  };
  Config: { serverSessionId: string };
  Interrupt: object;
  ReleaseSession: object;
}

const { root } = protobuf.parse(MESSAGES, { keepCase: true });

/** The first three arguments of a gRPC call. */
export function method<Name extends keyof Responses>(
  name: Name,
): [path: string, encode: (request: object) => Buffer, decode: (bytes: Buffer) => Responses[Name]] {
  const [request, response] = [root.lookupType(`${name}Request`), root.lookupType(`${name}Response`)];
  return [
    `/spark.connect.SparkConnectService/${name}`,
    (value) => Buffer.from(request.encode(value).finish()),
    (bytes) => response.toObject(response.decode(bytes), { longs: Number }) as Responses[Name],
  ];
}
