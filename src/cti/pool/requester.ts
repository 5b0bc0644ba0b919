import type { Confirmation, Input, RequestName } from '../messages/types.js';

export interface WrittenNote {
  readonly agentId: string;
  readonly callId: string;
  readonly text: string;
}

export interface RequestOptions {
  /** True for loading and polling. Such a request waits behind commands, and takes at most a quarter of a session. */
  readonly background?: boolean;
  /** Requests with the same key reach the server in order, on one session. */
  readonly orderKey?: string;
  /** The ticket of a reserved idempotency key, for a requester that shares its keys with other processes. */
  readonly ticket?: string;
  /** Whose wrap-up note the request carries. It is not sent, and comes back in the pool's `noted` event. */
  readonly note?: WrittenNote;
}

/** The way requests reach a CTI Server. InvokeID and PeripheralID are filled in. */
export interface Requester {
  request<R extends RequestName>(type: R, fields: Input<R>, options?: RequestOptions): Promise<Confirmation<R>>;
}

const READS = /^(QUERY_|SNAPSHOT_|LIST_|AGENT_DESK_SETTINGS_)/;

/** A read changes nothing, so it may be sent again. Anything else is a command, and is sent at most once. */
export const isRead = (type: RequestName): boolean => READS.test(type);
