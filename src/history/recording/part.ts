import { isConsultation } from '../../live/model/contact.js';
import type { Call, Party } from '../../live/model/call.js';
import type { CallChange } from '../../live/model/changes.js';
import { bareNumber, type CallOutcome, type CallRecord } from '../records.js';

/** While the gateway cannot tell, no clock runs. That is what makes the times of a partial record lower bounds. */
export type Phase = 'ring' | 'talk' | 'hold' | 'wrapUp' | undefined;

export function phaseOf({ answered }: Call, { state }: Party): Phase {
  if (state === 'UNKNOWN' || state === 'NULL' || state === 'FAIL') return undefined;
  if (state === 'HOLD') return 'hold';
  return state === 'CONNECT' && answered ? 'talk' : 'ring';
}

const PASSED_ON = ['REDIRECTED', 'CALL_NOT_ANSWERED', 'CALL_FORWARD_NO_ANSWER', 'CALL_FORWARD'];

/** One agent's part in one call, until it becomes a record. */
export class Part {
  phase: Phase;
  /** The agent has made this call to consult about another, whose hold time it is. */
  isConsulting = false;
  /** Set when the agent leaves the call. */
  ending?: { readonly id: string; readonly outcome: CallOutcome };
  /** The call as it is now. After a merge it is the one that goes on. */
  call: Call;
  private readonly ms = { ring: 0, talk: 0, hold: 0, wrapUp: 0 };
  private holds = 0;
  private since: number;
  private endedAt: number;
  private wasConnected = false;

  constructor(
    readonly agentId: string,
    /** The call and the party as they were when the agent was last on it. */
    private seen: { readonly call: Call; readonly party: Party },
    private readonly startedAt: number,
    public partial: boolean,
  ) {
    this.call = seen.call;
    this.since = this.endedAt = startedAt;
  }

  get isInternal(): boolean {
    return isConsultation(this.seen.call) || this.seen.call.contact?.direction === 'INTERNAL';
  }

  get hasOnlyRung(): boolean {
    return this.seen.party.state === 'ALERTING';
  }

  see(call: Call, party: Party): void {
    const { state } = this.seen.party;
    if (party.state === 'HOLD' && state !== 'HOLD' && state !== 'UNKNOWN') this.holds++;
    this.seen = { call, party };
    this.wasConnected ||= call.answered && (party.state === 'CONNECT' || party.state === 'HOLD');
    this.isConsulting ||= party.extension !== undefined && call.consultFor?.extension === party.extension;
  }

  enter(phase: Phase, at: number): void {
    if (this.phase) this.ms[this.phase] += Math.max(0, at - this.since);
    if (this.phase ?? phase) this.endedAt = Math.max(at, this.endedAt);
    this.phase = phase;
    this.since = at;
  }

  /** The present phase has ended, and nothing says when. */
  loseTrack(): void {
    this.phase = undefined;
    this.partial = true;
  }

  /** No event states a disposition, so it follows from how the agent came off the call. */
  outcomeOf({ kind, cause, item }: CallChange): CallOutcome {
    const { call, party } = this.seen;
    const isAlone = call.parties.length === 1 && call.departures.length > 0;
    const wasLeft = isAlone || kind === 'CLEARED' || cause === 'CALL_CANCELLED';
    if (kind === 'TRANSFERRED' || item.mergedInto) return 'TRANSFERRED';
    if (this.wasConnected) return party.state === 'HOLD' && wasLeft ? 'ABANDONED_ON_HOLD' : 'HANDLED';
    if (party.state !== 'ALERTING') return call.failureCause ? 'FAILED' : 'NOT_ANSWERED';
    return wasLeft && kind !== 'DIVERTED' && !PASSED_ON.includes(cause ?? '') ? 'ABANDONED_RINGING' : 'NOT_ANSWERED';
  }

  toRecord({ id, outcome }: NonNullable<Part['ending']>): CallRecord {
    const { call, party } = this.seen;
    const { contact, skillGroupId = null, routerCallKey = null } = call;
    const isAside = isConsultation(call);
    const isFromRouter = contact?.direction !== 'OUTBOUND' && (routerCallKey ?? skillGroupId) !== null;
    return {
      id,
      callId: this.call.id,
      contactId: contact?.id ?? null,
      agentId: this.agentId,
      teamId: party.teamId ?? null,
      skillGroupId,
      direction: isAside ? 'INTERNAL' : (contact?.direction ?? null),
      customerNumber: isAside || !contact?.customerNumber ? null : bareNumber(contact.customerNumber),
      dialedNumber: call.dialedNumber ?? null,
      routerCallKey,
      data: this.call.data,
      outcome,
      routed: !this.isInternal && (isFromRouter || contact?.dialerMode !== undefined),
      startedAt: this.startedAt,
      endedAt: this.endedAt,
      ringMs: this.ms.ring,
      talkMs: this.ms.talk,
      holdMs: this.ms.hold,
      wrapUpMs: this.ms.wrapUp,
      holds: this.holds,
      partial: this.partial,
    };
  }
}
