// The memory that open operations hold, charged to their callers. The figures are estimates, and err on the high side.
import type { GraphQLError } from 'graphql';
import type { Meter } from '../live/events/stream.js';
import { type Caller, isEveryone } from './caller.js';
import { limitExceeded } from './errors.js';

export interface BudgetLimits {
  readonly maxCallerBytes: number;
  readonly maxHeldBytes: number;
}

/** Something that many operations may hold at no extra cost, as they do a parsed document. */
export interface Shared {
  readonly bytes: number;
}

class Account {
  bytes = 0;
  holds = 0;
  private readonly users = new Map<Shared, number>();

  priceOf(shared: Shared | undefined): number {
    return shared && !this.users.has(shared) ? shared.bytes : 0;
  }

  use(shared: Shared, step: 1 | -1): void {
    const users = (this.users.get(shared) ?? 0) + step;
    if (users === (step > 0 ? 1 : 0)) this.bytes += step * shared.bytes;
    if (users) this.users.set(shared, users);
    else this.users.delete(shared);
  }
}

/** What one operation holds. */
export interface Hold extends Meter {
  /** For memory that is in use already, such as an answer that its client has yet to read. */
  add(bytes: number): void;
  readonly release: () => void;
}

export class Budget {
  private readonly total = new Account();
  private readonly accounts = new Map<string, Account>();

  constructor(private readonly limits: BudgetLimits) {}

  get bytes(): number {
    return this.total.bytes;
  }

  /** Throws if there is no room. */
  admit(caller: Caller, bytes: number, shared?: Shared): Hold {
    const refusal = this.refusal(caller, bytes, shared);
    if (refusal) throw refusal;
    return this.hold(caller, bytes, shared);
  }

  hold(caller: Caller, firstBytes: number, shared?: Shared): Hold {
    const own = this.accounts.get(caller.id) ?? new Account();
    this.accounts.set(caller.id, own);
    own.holds++;
    let held: number | undefined = 0;
    const add = (bytes: number): void => {
      if (held === undefined) return;
      held += bytes;
      own.bytes += bytes;
      this.total.bytes += bytes;
    };
    const use = (step: 1 | -1): void => {
      if (shared) for (const account of [own, this.total]) account.use(shared, step);
    };
    add(firstBytes);
    use(1);
    return {
      add,
      change: (bytes) => (bytes <= 0 || !this.refusal(caller, bytes)) && (add(bytes), true),
      release: () => {
        if (held === undefined) return;
        add(-held);
        use(-1);
        held = undefined;
        if (!--own.holds) this.accounts.delete(caller.id);
      },
    };
  }

  private refusal(caller: Caller, bytes: number, shared?: Shared): GraphQLError | undefined {
    const { maxCallerBytes, maxHeldBytes } = this.limits;
    const own = this.accounts.get(caller.id) ?? new Account();
    const advice = 'Close some subscriptions, read the answers that are waiting, or ask for less.';
    if (!isEveryone(caller) && own.bytes + bytes + own.priceOf(shared) > maxCallerBytes)
      return limitExceeded(
        'max-caller-bytes',
        maxCallerBytes,
        `This caller's operations hold too much memory. ${advice}`,
      );
    if (this.total.bytes + bytes + this.total.priceOf(shared) > maxHeldBytes)
      return limitExceeded('max-held-bytes', maxHeldBytes, `The open operations hold too much memory. ${advice}`);
    return undefined;
  }
}
