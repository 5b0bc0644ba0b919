export interface Limits {
  readonly maxBodyBytes: number;
  readonly maxTokens: number;
  readonly maxDepth: number;
  readonly maxAliases: number;
  readonly maxCost: number;
  readonly maxListItems: number;
  readonly maxAnswerBytes: number;
  readonly maxSubscriptions: number;
  /** The interval in seconds. */
  readonly streamHeartbeat: number;
  readonly maxSockets: number;
  readonly maxIdleConnections: number;
  readonly callerShare: number;
}
