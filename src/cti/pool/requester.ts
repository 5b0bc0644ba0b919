import type { Confirmation, Input, RequestName } from '../messages/types.js';

export interface RequestOptions {
  /** For loading and polling. It waits behind commands, and takes at most a quarter of a session's room. */
  readonly background?: boolean;
  /** Requests with the same key reach the server in order, on one session. */
  readonly orderKey?: string;
  /** Proof of an idempotency key's reservation, for a requester that shares its keys with other processes. */
  readonly ticket?: string;
}

/** The way requests reach a CTI Server. InvokeID and PeripheralID are filled in. */
export interface Requester {
  request<R extends RequestName>(type: R, fields: Input<R>, options?: RequestOptions): Promise<Confirmation<R>>;
}

const READS = /^(QUERY_|SNAPSHOT_|LIST_|AGENT_DESK_SETTINGS_)/;

/** A read changes nothing, so it may be sent again. Anything else is a command, and is sent at most once. */
export const isRead = (type: RequestName): boolean => READS.test(type);
