import type { Reach } from '../live/events/selections.js';

export const SCOPES = ['read', 'control', 'supervise', 'admin', 'sensitive', 'directory'] as const;
export type Scope = (typeof SCOPES)[number];

export interface Caller {
  /** The caller's name in the audit log. Idempotency keys and shares of limits are kept under it. */
  readonly id: string;
  readonly scopes: readonly Scope[];
  readonly reach?: Reach;
  readonly expiresAt?: number;
}

export const ANONYMOUS: Caller = { id: 'anonymous', scopes: SCOPES };

/** Without authentication there is only one caller, so limits keep no share for others. */
export const isAnonymous = ({ id }: Caller): boolean => id === ANONYMOUS.id;

/** The fraction of a common limit that this caller may take, out of what the others leave. */
export const shareOf = (caller: Caller, { callerShare }: { readonly callerShare: number }): number =>
  isAnonymous(caller) ? 1 : callerShare / 100;

/** Whether a caller who has `own` of the `all` in use may take one more. A caller with none may take the last one. */
export const hasRoom = (own: number, all: number, max: number, share: number): boolean =>
  all < max && (own === 0 || own + 1 <= share * (max - all + own));

/** How many of something each caller has. */
export class CountsByCaller {
  total = 0;
  private readonly byCaller = new Map<string, number>();

  of(callerId: string): number {
    return this.byCaller.get(callerId) ?? 0;
  }

  add(callerId: string, step: 1 | -1): void {
    const count = this.of(callerId) + step;
    this.total += step;
    if (count) this.byCaller.set(callerId, count);
    else this.byCaller.delete(callerId);
  }
}
