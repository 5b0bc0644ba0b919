import { isRoutedType } from '../../live/model/call-types.js';
import type { Call, Contact, Party } from '../../live/model/call.js';
import type { CallChange } from '../../live/model/changes.js';
import { contactBeforeGap, recordedContact, surerContact } from '../../live/model/contact/across-calls.js';
import { isConsultation } from '../../live/model/customer.js';
import { isDialerCall } from '../../live/model/dialer.js';
import type { CallOutcome, CallRecord } from '../records.js';
import { combine } from '../versions.js';
import { Note } from './notes.js';
import { outcomeStatedBy } from './outcome.js';

/** What the agent's time counts as. It is undefined while the gateway cannot tell, so a partial record's times are too low. */
export type Phase = 'ring' | 'talk' | 'hold' | 'wrapUp' | undefined;

export function phaseOf({ answered }: Call, { state }: Party): Phase {
  if (state === 'UNKNOWN' || state === 'NULL' || state === 'FAIL') return undefined;
  if (state === 'HOLD') return 'hold';
  return state === 'CONNECT' && answered ? 'talk' : 'ring';
}

/**
 * Whether the router or the dialer chose this agent. If no pre-call event has said so, the call's type decides, but only
 * for the first agent on the call.
 */
function wasRoutedTo(call: Call, party: Party): boolean {
  if (call.type === 'RECORD_AGENT_GREETING') return false;
  if (party.isRouted) return true;
  if (isConsultation(call) || call.history.some(({ agentId }) => agentId && agentId !== party.agentId)) return false;
  return isDialerCall(call) || (isRoutedType(call.type) && party.device !== call.ani);
}

interface Ending {
  readonly id: string;
  readonly outcome: CallOutcome;
  readonly wasCustomerElsewhere?: boolean;
  /** When the agent left, or when that was found out. */
  readonly at: number;
}

/** What a record from before an outage knew of its call, and a snapshot cannot tell. */
type Inherited = Pick<Call, 'contact' | 'skillGroupId'>;

/** An open record as its row holds it. This is a stored format, so a new field must be optional. */
export interface SavedRecord {
  readonly agentId: string;
  readonly callId: string;
  readonly seen: OpenCallRecord['seen'];
  readonly inherited?: Inherited;
  readonly heldContact?: Contact;
  readonly ownNote?: string;
  readonly startedAt: number;
  readonly endedAt: number;
  readonly ms: Readonly<Record<NonNullable<Phase>, number>>;
  readonly holds: number;
  readonly phase: Phase;
  readonly since: number;
  readonly isRouted: boolean;
  readonly isConsulting: boolean;
  readonly ending?: Ending;
  readonly statedOutcome?: CallOutcome;
}

/** One agent's part in one call, until it becomes a record. */
export class OpenCallRecord {
  phase: Phase;
  /** True if the agent made this call to consult about another, whose hold time it is. */
  isConsulting = false;
  /** True if the agent's phone did not ring for this call. */
  readonly hasDialled: boolean;
  /** True if the agent may have joined the call unseen. */
  readonly isFoundLate: boolean;
  /** Set when the agent leaves the call. */
  ending?: Ending;
  /** An outcome that the server has made plain, before or after the agent left. It outweighs that of `ending`. */
  statedOutcome?: CallOutcome;
  /** The call as it is now. After a merge it is the one that goes on. */
  call: Call;
  isRouted = false;
  /**
   * Suppose that a colleague holds a customer and dials this agent, without a consultation. This is then that customer. If
   * the gateway does not see how the call ends, the record is filed under this contact.
   */
  heldContact?: Contact;
  readonly note: Note;
  private inherited?: Inherited;
  private ms = { ring: 0, talk: 0, hold: 0, wrapUp: 0 };
  private holds = 0;
  private since: number;
  private endedAt: number;

  constructor(
    agentId: string,
    /** The call and the party as they were when the agent was last on it. */
    public seen: { readonly call: Call; readonly party: Party },
    private startedAt: number,
    public partial: boolean,
  ) {
    this.call = seen.call;
    this.since = this.endedAt = startedAt;
    this.hasDialled = seen.party.state !== 'ALERTING' && seen.call.parties[0] === seen.party;
    this.note = new Note(agentId);
    this.isFoundLate = partial;
    if (partial) this.note.assume(seen.call.data.wrapUp);
  }

  /** `seenAt` is the last time at which the row is known to have been current. */
  static restore(saved: SavedRecord, seenAt: number): OpenCallRecord {
    const { agentId, callId, seen, ownNote, startedAt, ...rest } = saved;
    const record = new OpenCallRecord(agentId, seen, startedAt, true);
    Object.assign(record, rest);
    record.call = { ...seen.call, id: callId };
    record.note.own = ownNote;
    record.enter(undefined, Math.max(seenAt, saved.since));
    return record;
  }

  save(): SavedRecord {
    const { call, seen, note } = this;
    return {
      agentId: this.agentId,
      callId: call.id,
      seen: { party: seen.party, call: { ...seen.call, data: note.on(call.data) } },
      inherited: this.inherited,
      heldContact: this.heldContact,
      ownNote: note.own,
      startedAt: this.startedAt,
      endedAt: this.endedAt,
      ms: this.ms,
      holds: this.holds,
      phase: this.phase,
      since: this.since,
      isRouted: this.isRouted,
      isConsulting: this.isConsulting,
      ending: this.ending,
      statedOutcome: this.statedOutcome,
    };
  }

  get hasAbsorbed(): boolean {
    return this.inherited !== undefined;
  }

  get agentId(): string {
    return this.note.agentId;
  }

  get hasOnlyRung(): boolean {
    return this.seen.party.state === 'ALERTING';
  }

  /** Lifting the handset makes a call with no other party and no number, and that is no call to record. */
  get isWorthRecording(): boolean {
    const { call, party } = this.seen;
    const hasOnlyLifted = party.state === 'INITIATE' && call.parties.length === 1 && !call.dialedNumber;
    return !this.isConsulting && !hasOnlyLifted;
  }

  see(call: Call, party: Party): void {
    const { state } = this.seen.party;
    if (party.state === 'HOLD' && state !== 'HOLD' && state !== 'UNKNOWN') this.holds++;
    if (party.state !== state) this.statedOutcome = undefined;
    this.seen = { call, party };
    this.isRouted ||= wasRoutedTo(call, party);
    this.isConsulting ||= party.extension !== undefined && call.consultFor?.extension === party.extension;
  }

  /** Takes over what another version of this record has seen. A whole record has nothing to learn. */
  absorb(other: OpenCallRecord, at: number): void {
    if (!this.partial) return;
    this.enter(this.phase, at);
    const both = combine({ ...other.toRecord(), partial: true }, this.toRecord());
    this.ms = { ring: both.ringMs, talk: both.talkMs, hold: both.holdMs, wrapUp: both.wrapUpMs };
    this.holds = both.holds;
    this.startedAt = both.startedAt;
    this.isRouted = both.routed;
    this.isConsulting ||= other.isConsulting;
    this.note.own ??= other.note.own;
    const { contact } = this.seen.call;
    this.inherited = {
      contact: surerContact(
        contact,
        contactBeforeGap(other.contact, other.heldContact, contact) ?? this.inherited?.contact,
      ),
      skillGroupId: both.skillGroupId ?? undefined,
    };
    if (this.ending?.outcome === 'UNKNOWN' && other.ending) this.ending = other.ending;
  }

  /**
   * Takes the outcome that a clearing's cause states. The cause can come just after the agent has left. It then applies to
   * this agent only if the call had no third party, and nobody has joined it since.
   */
  noteCause(change: CallChange): void {
    const { call, party } = this.seen;
    const wasLast = call.parties.length <= 2 && call.history.length === change.item.history.length;
    if (!this.ending || (wasLast && this.ending.outcome !== 'TRANSFERRED'))
      this.statedOutcome ??= outcomeStatedBy(change, party);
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

  /** Moves the record's times with the system's clock. */
  shift(stepMs: number): void {
    this.startedAt += stepMs;
    this.since += stepMs;
    this.endedAt += stepMs;
    this.ending &&= { ...this.ending, at: this.ending.at + stepMs };
  }

  /** The ending for an agent who left while the gateway was not looking. There is no log entry to make the ID from. */
  unseenEnding(at: number): Ending {
    return { id: `${this.call.id}-${this.agentId}-${this.startedAt}`, outcome: 'UNKNOWN', at };
  }

  /** The record as it stands. Until the agent has left, its `leftAt` is infinite. */
  toRecord(): CallRecord {
    const { id, outcome, wasCustomerElsewhere, at: leftAt } = this.ending ?? this.unseenEnding(Infinity);
    const { call, party } = this.seen;
    const { skillGroupId = this.inherited?.skillGroupId ?? null, routerCallKey = null } = call;
    const { contact } = this;
    const firstCallId = contact?.firstCallId ?? this.call.id;
    return {
      id,
      callId: this.call.id,
      firstCallId: firstCallId === this.call.id ? null : firstCallId,
      ...recordedContact(call, contact, outcome === 'UNKNOWN' ? this.heldContact : undefined),
      agentId: this.agentId,
      teamId: party.teamId ?? null,
      skillGroupId,
      dialedNumber: call.dialedNumber ?? null,
      routerCallKey,
      data: this.note.on(this.call.data),
      outcome: this.statedOutcome ?? outcome,
      wasCustomerElsewhere,
      routed: this.isRouted,
      startedAt: this.startedAt,
      endedAt: this.endedAt,
      ringMs: this.ms.ring,
      talkMs: this.ms.talk,
      holdMs: this.ms.hold,
      wrapUpMs: this.ms.wrapUp,
      holds: this.holds,
      partial: this.partial,
      leftAt,
    };
  }

  private get contact(): Contact | undefined {
    return surerContact(this.seen.call.contact, this.inherited?.contact);
  }
}
