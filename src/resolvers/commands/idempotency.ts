import {
  KeyConflictError,
  type IdempotencyStore,
  TooManyKeysError,
  type Outcome,
  SOLE_OWNER,
} from '../../live/idempotency.js';
import { CountsByCaller, hasRoom } from '../caller.js';

interface Entry {
  readonly callerId: string;
  readonly fingerprint: string;
  /** A finished command's outcome is kept as JSON outside the heap, since it can hold a whole call. */
  outcome: Promise<Outcome> | Uint8Array;
  expiresAt: number;
}

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export class MemoryIdempotencyStore implements IdempotencyStore {
  /** The entries, oldest first. */
  private readonly entries = new Map<string, Entry>();
  private readonly counts = new CountsByCaller();
  private readonly startedAt = Date.now();

  constructor(
    private readonly lifetimeMs: number,
    private readonly maxKeys: number,
  ) {}

  get remembersSince(): number {
    return Math.max(this.startedAt, Date.now() - this.lifetimeMs);
  }

  async once(
    key: string,
    fingerprint: string,
    attempt: () => Promise<Outcome>,
    { callerId, share } = SOLE_OWNER,
  ): Promise<Outcome> {
    this.forgetExpired();
    const earlier = this.entries.get(key);
    if (earlier && earlier.expiresAt > Date.now()) {
      if (earlier.fingerprint !== fingerprint) throw new KeyConflictError();
      const { outcome } = earlier;
      return outcome instanceof Promise ? outcome : (JSON.parse(decoder.decode(outcome)) as Outcome);
    }
    this.forget(key);
    if (!hasRoom(this.counts.of(callerId), this.counts.total, this.maxKeys, share))
      throw new TooManyKeysError(this.maxKeys);

    const running = attempt();
    const entry: Entry = { callerId, fingerprint, outcome: running, expiresAt: Infinity };
    this.entries.set(key, entry);
    this.counts.add(callerId, 1);
    const outcome = await running;
    entry.outcome = encoder.encode(JSON.stringify(outcome));
    if (outcome.sent) entry.expiresAt = Date.now() + this.lifetimeMs;
    else this.forget(key);
    return outcome;
  }

  private forget(key: string): void {
    const entry = this.entries.get(key);
    if (entry && this.entries.delete(key)) this.counts.add(entry.callerId, -1);
  }

  private forgetExpired(): void {
    for (const [key, { expiresAt }] of this.entries) {
      if (expiresAt > Date.now()) return;
      this.forget(key);
    }
  }
}
