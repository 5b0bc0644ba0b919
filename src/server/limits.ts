import type { Limits as OperationLimits } from '../graphql/limits.js';

export interface Limits extends OperationLimits {
  readonly maxBodyBytes: number;
  readonly maxSubscriptions: number;
  /** The interval in seconds. */
  readonly streamHeartbeat: number;
  readonly maxSockets: number;
  readonly maxIdleConnections: number;
  readonly callerShare: number;
}
