import type { Charset } from '../codec/charset.js';
import type { Logger } from '../logger.js';

export type SkipReason = 'unknownMessages' | 'unknownTags' | 'undecodableMessages' | 'strayAnswers';
export type SkipCounts = Record<SkipReason, number>;

const MAX_KINDS = 200;

export const LOOKS_LIKE_UTF8 = [
  'Text from the CTI Server looks like UTF-8, and is being read as another charset',
  'If names or call data show pairs such as Ã©, give --charset utf8.',
] as const;

function hasUtf8(value: unknown, charset: Charset): boolean {
  if (typeof value === 'string') return /[\u00c2-\u00f4]/.test(value) && charset.looksLikeUtf8(value);
  if (typeof value !== 'object') return false;
  for (const key in value) if (hasUtf8(value[key as never], charset)) return true;
  return false;
}

/** Counts the frames that the sessions read, and the parts that they had to skip. */
export class FrameStats {
  frames = 0;
  sawUtf8 = false;
  readonly skipped: SkipCounts = { unknownMessages: 0, unknownTags: 0, undecodableMessages: 0, strayAnswers: 0 };
  /** How often each kind was skipped, such as "tag 999 in CALL_HELD_EVENT". */
  readonly kinds = new Map<string, { reason: SkipReason; count: number }>();

  constructor(private readonly logger: Logger) {}

  /**
   * Warns once if text looks like UTF-8. The charset is not switched, since our writes must match what other clients
   * read.
   */
  checkCharset(fields: object, charset: Charset): void {
    if (this.sawUtf8 || !hasUtf8(fields, charset)) return;
    this.sawUtf8 = true;
    this.logger.warn({ charset: charset.name }, LOOKS_LIKE_UTF8.join('. '));
  }

  /** Each kind is logged once, since a server that does something odd does it on every call. */
  skip(reason: SkipReason, kind: string, level: 'warn' | 'debug' = 'warn'): void {
    this.skipped[reason]++;
    const seen = this.kinds.get(kind);
    if (seen) seen.count++;
    else if (this.kinds.size < MAX_KINDS) {
      this.kinds.set(kind, { reason, count: 1 });
      this.logger[level]({ reason }, `Skipped from the CTI Server: ${kind}. More of this kind are only counted.`);
    }
  }
}
