// The memory that open operations hold, charged to their callers. The figures are estimates.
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

/** Subscriptions last, so together they may take only this much of a limit. The rest is for commands and queries. */
const SHARE_FOR_SUBSCRIPTIONS = 7 / 8;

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
export class MemoryCharge implements MemoryMeter {
  /** Undefined once it has been released. */
  private held?: number = 0;
  private shared?: SharedMemory;
  private shareOfLimits = 1;

  constructor(
    private readonly budget: Budget,
    private readonly caller: Caller,
  ) {
    budget.book(caller, 0, 1);
  }

  /** Charges for an operation and its document, or throws the error that names the limit. */
  admit(bytes: number, shared: SharedMemory, isSubscription: boolean): void {
    const { budget, caller } = this;
    if (isSubscription) this.shareOfLimits = SHARE_FOR_SUBSCRIPTIONS;
    const refusal = budget.refusal(caller, bytes, this.shareOfLimits, shared);
    if (refusal) throw refusal;
    if (this.held === undefined) return;
    // The charge is closed and opened again, since shared memory is entered when a charge opens.
    budget.book(caller, -this.held, -1, this.shared);
    this.held += bytes;
    this.shared = shared;
    budget.book(caller, this.held, 1, shared);
  }

  /** Charges memory that is already in use, such as an unsent answer, and so never refuses. */
  add(bytes: number): void {
    if (this.held === undefined) return;
    this.held += bytes;
    this.budget.book(this.caller, bytes, 0);
  }

  /** Charges more memory, or throws the error that names the limit. */
  reserve(bytes: number): void {
    const refusal = this.budget.refusal(this.caller, bytes, this.shareOfLimits);
    if (refusal) throw refusal;
    this.add(bytes);
  }

  change(bytes: number): boolean {
    if (bytes > 0 && this.budget.refusal(this.caller, bytes, this.shareOfLimits)) return false;
    this.add(bytes);
    return true;
  }

  release(): void {
    if (this.held !== undefined) this.budget.book(this.caller, -this.held, -1, this.shared);
    this.held = undefined;
  }
}

export class Budget {
  private readonly total = new Account();
  private readonly accounts = new Map<string, Account>();

  constructor(private readonly limits: BudgetLimits) {}

  get bytes(): number {
    return this.total.bytes;
  }

  charge(caller: Caller, bytes = 0): MemoryCharge {
    const charge = new MemoryCharge(this, caller);
    charge.add(bytes);
    return charge;
  }

  /** Enters a change to a charge in both accounts. `step` is 1 for a charge that opens, and -1 for one that closes. */
  book({ id }: Caller, bytes: number, step: 1 | 0 | -1, shared?: SharedMemory): void {
    const own = this.accounts.get(id) ?? new Account();
    for (const account of [own, this.total]) {
      account.bytes += bytes;
      account.charges += step;
      if (shared && step) account.use(shared, step);
    }
    if (own.charges) this.accounts.set(id, own);
    else this.accounts.delete(id);
  }

  refusal(caller: Caller, bytes: number, shareOfLimits: number, shared?: SharedMemory): GraphQLError | undefined {
    const { maxCallerBytes, maxHeldBytes } = this.limits;
    const own = this.accounts.get(caller.id) ?? new Account();
    const advice = 'Close some subscriptions, read the answers that are waiting, or ask for less.';
    if (!isAnonymous(caller) && own.bytes + bytes + own.costOf(shared) > maxCallerBytes * shareOfLimits)
      return limitExceeded(
        'max-caller-bytes',
        maxCallerBytes,
        `This caller's operations hold too much memory. ${advice}`,
      );
    if (this.total.bytes + bytes + this.total.costOf(shared) > maxHeldBytes * shareOfLimits)
      return limitExceeded('max-held-bytes', maxHeldBytes, `The open operations hold too much memory. ${advice}`);
    return undefined;
  }
}
