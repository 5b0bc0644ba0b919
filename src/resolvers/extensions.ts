import { badInput } from './errors.js';

/** What a request says about its own delivery, beside its document and variables. */
export interface Extensions {
  /** The key for each mutation that has none of its own. */
  readonly idempotencyKey?: string;
  /** When an earlier try with that key began, if it may have reached a gateway. */
  readonly firstTriedAt?: number;
  /** The same by the gateway's own clock, so that a delay on the way cannot make it later. */
  readonly idempotencySince?: number;
  /** Asks a WebSocket's subscription for a first message with the cursor at which it begins. */
  readonly reportStart?: boolean;
  /** A cursor, which overrides `after` and `snapshot`. */
  readonly lastEventId?: string;
  /** Asks a feed for one PROGRESS event as soon as it has caught up. */
  readonly reportCaughtUp?: boolean;
}

const MAX_KEY_LENGTH = 200;

export function checkedKey(field: string, key: unknown): string | undefined {
  if (key === undefined || key === null) return undefined;
  if (typeof key === 'string' && key && key.length <= MAX_KEY_LENGTH) return key;
  throw badInput(field, `must be 1 to ${MAX_KEY_LENGTH} characters long`);
}

function millisecondsIn(field: string, given: unknown): number | undefined {
  const ms = given === undefined ? undefined : Number(given);
  if (ms !== undefined && !(ms >= 0)) throw badInput(field, 'must be a number of milliseconds');
  return ms;
}

export function readExtensions(given: Readonly<Record<string, unknown>>): Extensions {
  const { idempotencyKey, idempotencyAge, idempotencySince, lastEventId, reportCaughtUp, reportStart } = given;
  const ageMs = millisecondsIn('Idempotency-Age', idempotencyAge);
  return {
    idempotencyKey: checkedKey('Idempotency-Key', idempotencyKey),
    firstTriedAt: ageMs === undefined ? undefined : Date.now() - ageMs,
    lastEventId: typeof lastEventId === 'string' ? lastEventId : undefined,
    idempotencySince: millisecondsIn('Idempotency-Since', idempotencySince),
    reportCaughtUp: reportCaughtUp === true,
    reportStart: reportStart === true,
  };
}
