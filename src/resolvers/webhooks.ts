import type { RecordFilter } from '../history/records.js';
import type { ReplayRequest } from '../history/webhook-store.js';

/** A message that a receiver refused. Its body is not kept, since it holds customers' data. */
export interface RefusedMessage {
  readonly id: string;
  readonly at: number;
  readonly reason: string;
  readonly cursor?: string;
  readonly callId?: string;
  readonly agentId?: string;
}

/** Which of the records that a webhook has sent already are due again. Numbers are positions in the history. */
export interface Replay {
  /** Every record after this one is due as usual. */
  readonly until: number;
  readonly seqs?: readonly number[];
  /** The records after a position that ended at the time `from` or later. */
  readonly range?: { readonly after: number; readonly from: number };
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
  readonly expiredCount?: number;
  /** How many of the expired records the log has told of. */
  readonly expiredLogged?: number;
  /** The records that the subscription selects, by which expiry counts the unsent ones. */
  readonly filter?: RecordFilter;
  readonly replay?: Replay;
}

export interface WebhookControl {
  reports(): Promise<readonly WebhookReport[]>;
  /** Resolves once the request is stored. The leader begins it within a second. */
  replay(name: string, request: ReplayRequest): Promise<WebhookReport>;
}

export const lagSeconds = ({ waitingSince }: WebhookReport): number =>
  waitingSince === undefined ? 0 : Math.max(0, Date.now() - waitingSince) / 1000;
