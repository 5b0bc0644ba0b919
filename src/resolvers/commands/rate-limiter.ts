import { boundedCache } from '../../live/cache.js';
import { apiError } from '../errors.js';

/** A token bucket for each caller, holding one second's worth of commands. */
export class RateLimiter {
  private readonly buckets = boundedCache<{ tokens: number; at: number }>(20_000);

  constructor(private readonly perSecond: number) {}

  take(callerId: string, now: number = performance.now()): void {
    const { perSecond } = this;
    const bucket = this.buckets.get(callerId) ?? { tokens: perSecond, at: now };
    const tokens = Math.min(perSecond, bucket.tokens + ((now - bucket.at) * perSecond) / 1000);
    if (tokens >= 1) return void this.buckets.set(callerId, { tokens: tokens - 1, at: now });

    const retryAfterMs = Math.ceil(((1 - tokens) * 1000) / perSecond);
    const message = `Too many commands. The limit is ${perSecond} a second (--max-commands-per-second). Try again in ${retryAfterMs} ms.`;
    throw apiError('RATE_LIMITED', message, { limit: 'max-commands-per-second', max: perSecond, retryAfterMs });
  }
}
