import type { Logger } from '../logger.js';

export type SkipReason = 'unknownMessages' | 'unknownTags' | 'undecodableMessages' | 'strayAnswers';
export type SkipCounts = Record<SkipReason, number>;

const MAX_KINDS = 200;

/** Counts what the sessions read, and what of it they had to skip. */
export class Traffic {
  frames = 0;
  readonly skipped: SkipCounts = { unknownMessages: 0, unknownTags: 0, undecodableMessages: 0, strayAnswers: 0 };
  /** How often each kind was skipped, such as "tag 999 in CALL_HELD_EVENT". */
  readonly kinds = new Map<string, { reason: SkipReason; count: number }>();

  constructor(private readonly logger: Logger) {}

  /** Each kind is logged once, since a server that does something odd does it on every call. */
  skip(reason: SkipReason, kind: string): void {
    this.skipped[reason]++;
    const seen = this.kinds.get(kind);
    if (seen) seen.count++;
    else if (this.kinds.size < MAX_KINDS) {
      this.kinds.set(kind, { reason, count: 1 });
      this.logger.warn({ reason }, `Skipped from the CTI Server: ${kind}. More of this kind are only counted.`);
    }
  }
}
