/** A message that a receiver refused. Its body is not kept, since it holds customers' data. */
export interface RefusedMessage {
  readonly id: string;
  readonly at: number;
  readonly reason: string;
  readonly cursor?: string;
  readonly callId?: string;
  readonly agentId?: string;
}

/** How a webhook is doing. This is stored as JSON, so a new field must be optional. */
export interface WebhookReport {
  readonly name: string;
  /** The root field of the subscription that `cursor` belongs to. */
  readonly field?: string;
  readonly cursor?: string;
  /** When the event that is being delivered happened. */
  readonly waitingSince?: number;
  readonly lastError?: string;
  readonly lastErrorAt?: number;
  readonly delivered: number;
  readonly refusedCount: number;
  readonly refused: readonly RefusedMessage[];
}

export const lagSeconds = ({ waitingSince }: WebhookReport): number =>
  waitingSince === undefined ? 0 : Math.max(0, Date.now() - waitingSince) / 1000;
