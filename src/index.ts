export type { Gateway, MountedGateway } from './gateway/gateway.js';
export { replayTrace, type ReplayTraceOptions } from './gateway/traces/replay-trace.js';
export { createGateway, type GatewayOptions, startGateway } from './gateway/start-gateway.js';
export { defineExtension, type Extension } from './graphql/extension.js';
export type {
  AgentView,
  CallDataView,
  CallerView,
  CallRecordView,
  CallView,
  SkillGroupView,
  TaskView,
  TeamView,
} from './resolvers/views.js';
export {
  ControlFailureError,
  CtiError,
  EncodeError,
  FailureError,
  RejectedError,
  SessionLostError,
  TimeoutError,
  UnansweredError,
  UnavailableError,
} from './cti/errors.js';
export type { Logger } from './cti/logger.js';
export { parseLayouts } from './cti/messages/parse-layouts.js';
export type { Confirmation, Fields, Input, Message, MessageName, RequestName } from './cti/messages/types.js';
export { type PoolOptions, type PoolStatus, SessionPool } from './cti/pool/pool.js';
export { enums, masks } from './cti/values/index.js';
export type { SimulatorOptions } from './simulator/options.js';
export type { Quirk } from './simulator/quirks.js';
export { ScenarioError } from './simulator/refusal.js';
export type { Replay } from './simulator/replay/replay.js';
export { Simulator } from './simulator/simulator.js';
export type { SimulatorSite } from './simulator/site/schema.js';
export type { CallAccount, Truth } from './simulator/truth.js';
