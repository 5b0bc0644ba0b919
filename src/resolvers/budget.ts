// The memory that open operations hold, charged to their callers. The figures are estimates, and err on the high side.
import type { GraphQLError } from 'graphql';
import type { MemoryMeter } from '../live/events/stream.js';
import { type Caller, isAnonymous } from './caller.js';
import { limitExceeded } from './errors.js';

export interface BudgetLimits {
  readonly maxCallerBytes: number;
  readonly maxHeldBytes: number;
}

/** Memory that many operations use and that is charged once, such as a parsed document. */
export interface SharedMemory {
  readonly bytes: number;
}

class Account {
  bytes = 0;
  charges = 0;
  private readonly users = new Map<SharedMemory, number>();

  costOf(shared: SharedMemory | undefined): number {
    return shared && !this.users.has(shared) ? shared.bytes : 0;
  }

  use(shared: SharedMemory, step: 1 | -1): void {
    const users = (this.users.get(shared) ?? 0) + step;
    if (users === (step > 0 ? 1 : 0)) this.bytes += step * shared.bytes;
    if (users) this.users.set(shared, users);
    else this.users.delete(shared);
  }
}

/** The memory that one operation is charged for. */
export interface MemoryCharge extends MemoryMeter {
  /** Charges memory that is already in use, such as an unsent answer, and so never refuses. */
  add(bytes: number): void;
  /** Charges more memory, or throws the error that names the limit. */
  reserve(bytes: number): void;
  readonly release: () => void;
}

export class Budget {
  private readonly total = new Account();
  private readonly accounts = new Map<string, Account>();

  constructor(private readonly limits: BudgetLimits) {}

  get bytes(): number {
    return this.total.bytes;
  }

  /** Reserves memory for an operation. Throws if there is no room. */
  admit(caller: Caller, bytes: number, shared?: SharedMemory): MemoryCharge {
    const refusal = this.refusal(caller, bytes, shared);
    if (refusal) throw refusal;
    return this.charge(caller, bytes, shared);
  }

  charge(caller: Caller, firstBytes: number, shared?: SharedMemory): MemoryCharge {
    const own = this.accounts.get(caller.id) ?? new Account();
    this.accounts.set(caller.id, own);
    own.charges++;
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
      reserve: (bytes) => {
        const refusal = this.refusal(caller, bytes);
        if (refusal) throw refusal;
        add(bytes);
      },
      change: (bytes) => {
        if (bytes > 0 && this.refusal(caller, bytes)) return false;
        add(bytes);
        return true;
      },
      release: () => {
        if (held === undefined) return;
        add(-held);
        use(-1);
        held = undefined;
        if (!--own.charges) this.accounts.delete(caller.id);
      },
    };
  }

  private refusal(caller: Caller, bytes: number, shared?: SharedMemory): GraphQLError | undefined {
    const { maxCallerBytes, maxHeldBytes } = this.limits;
    const own = this.accounts.get(caller.id) ?? new Account();
    const advice = 'Close some subscriptions, read the answers that are waiting, or ask for less.';
    if (!isAnonymous(caller) && own.bytes + bytes + own.costOf(shared) > maxCallerBytes)
      return limitExceeded(
        'max-caller-bytes',
        maxCallerBytes,
        `This caller's operations hold too much memory. ${advice}`,
      );
    if (this.total.bytes + bytes + this.total.costOf(shared) > maxHeldBytes)
      return limitExceeded('max-held-bytes', maxHeldBytes, `The open operations hold too much memory. ${advice}`);
    return undefined;
  }
}
