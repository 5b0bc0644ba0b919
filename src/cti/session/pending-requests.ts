import type { Decoded } from '../codec/codec.js';
import { ControlFailureError, FailureError, TimeoutError } from '../errors.js';
import { confirmationOf, type Fields, type LooseFields, type Message, type RequestName } from '../messages/types.js';
import { enums } from '../values/index.js';

interface PendingRequest {
  readonly request: RequestName;
  readonly resolve: (fields: LooseFields) => void;
  readonly reject: (error: Error) => void;
  readonly timer: NodeJS.Timeout;
  /** The teams from earlier segments of LIST_AGENT_TEAM_CONF. */
  teams?: Fields<'LIST_AGENT_TEAM_CONF'>['teams'];
}

// 0 and 0xffffffff are avoided, since both mean "none" in other fields.
const LAST_INVOKE_ID = 0xfffffffe;
const MAX_TEAMS = 0xffff;

/** Matches answers to requests by InvokeID, in whatever order they come. */
export class PendingRequests {
  private readonly waiting = new Map<number, PendingRequest>();

  constructor(private lastId = 0) {}

  get size(): number {
    return this.waiting.size;
  }

  nextId(): number {
    do this.lastId = this.lastId >= LAST_INVOKE_ID ? 1 : this.lastId + 1;
    while (this.waiting.has(this.lastId));
    return this.lastId;
  }

  expect(invokeId: number, request: RequestName, timeoutMs: number): Promise<LooseFields> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.fail(invokeId, new TimeoutError(`The CTI Server did not answer ${request} in time.`));
      }, timeoutMs);
      this.waiting.set(invokeId, { request, resolve, reject, timer });
    });
  }

  /** Returns false for an answer that nobody waits for, such as one that came after its time-out. */
  answer(decoded: Decoded): boolean {
    const invokeId = decoded.fields.invokeId as number;
    const waiter = this.waiting.get(invokeId);
    if (!waiter) return false;

    const { request } = waiter;
    const { type, fields } = decoded as Message;
    if (type === 'FAILURE_CONF') return this.fail(invokeId, new FailureError(request, fields.status));
    if (type === 'CONTROL_FAILURE_CONF') {
      return this.fail(invokeId, new ControlFailureError(request, fields.failureCode, fields.peripheralErrorCode));
    }
    if (type !== confirmationOf(request)) return false;

    if (type !== 'LIST_AGENT_TEAM_CONF') this.take(invokeId)?.resolve(fields);
    else {
      const teams = (waiter.teams = [...(waiter.teams ?? []), ...(fields.teams ?? [])]);
      const isLast = fields.more === enums.More.LAST_MESSAGE || teams.length >= MAX_TEAMS;
      if (isLast) this.take(invokeId)?.resolve({ ...fields, numberOfAgentTeams: teams.length, teams });
    }
    return true;
  }

  fail(invokeId: number, error: Error): boolean {
    const waiter = this.take(invokeId);
    waiter?.reject(error);
    return waiter !== undefined;
  }

  failAll(error: Error): void {
    for (const invokeId of this.waiting.keys()) this.fail(invokeId, error);
  }

  private take(invokeId: number): PendingRequest | undefined {
    const waiter = this.waiting.get(invokeId);
    this.waiting.delete(invokeId);
    clearTimeout(waiter?.timer);
    return waiter;
  }
}
