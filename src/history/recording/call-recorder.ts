import type { LogEntry } from '../../live/events/event-log.js';
import { type Agent, isIdle, isWrappingUp, NO_ANSWER_REASON } from '../../live/model/agent.js';
import { type Call, isOver, type Party, routerKeyOf } from '../../live/model/call.js';
import type { AgentChange, CallChange } from '../../live/model/changes.js';
import { isOfferedAgain } from '../../live/model/contact/across-calls.js';
import { contactHeldByCaller, knownContact } from '../../live/model/contact/of-call.js';
import { isConsultation } from '../../live/model/customer.js';
import { isSideCall } from '../../live/model/dialer.js';
import type { Store } from '../../live/model/store.js';
import type { Write } from '../records.js';
import { namesOf } from './names.js';
import { LateData } from './notes.js';
import { OpenCallRecord, phaseOf } from './open-call-record.js';
import type { RecordsByCall } from './records-by-call.js';
import { outcomeSuggestedBy } from './outcome.js';
import { findContinuation, mayBeWrappingUp } from './recovery.js';

/** How long a missed call waits for the events that say whether its caller gave up. */
const MISSED_WAIT_MS = 2_000;

const ownParty = ({ parties }: Call, agentId: string): Party | undefined =>
  parties.find((party) => party.agentId === agentId && !party.passive);

/** True if a snapshot or the sweeper found the change late, so that its time is unknown. */
const isDiscovery = ({ kind, item }: CallChange): boolean =>
  kind === 'PARTIES_UPDATED' || kind === 'DATA_UPDATED' || (kind === 'ENDED' && !item.mergedInto);

/** Follows each agent's part in each call, and makes a record of it when its wrap-up ends. */
export class CallRecorder {
  private isWatching = false;
  /** For each agent, the record of the call that they have left and may still wrap up. */
  private readonly left = new Map<string, OpenCallRecord>();
  /** For each agent, a call that has just stopped ringing and waits for news of why. The oldest comes first. */
  private readonly missed = new Map<string, { record: OpenCallRecord; at: number; timer: NodeJS.Timeout }>();
  /** For each router key, the record of the agent who left last. It is corrected if the router offers the customer again. */
  private readonly lastOnKey = new Map<string | undefined, OpenCallRecord>();
  private readonly lateData: LateData;

  constructor(
    private readonly store: Store,
    private readonly open: RecordsByCall,
    private readonly write: (write: Write) => void,
  ) {
    this.lateData = new LateData(store, write);
  }

  onCall(entry: LogEntry<CallChange>): void {
    const { change, at } = entry;
    const { item: call, mergedCall } = change;
    this.finishMissed(at - MISSED_WAIT_MS);
    if (mergedCall) this.merge(mergedCall, call);
    if (change.kind === 'ROUTED' || change.kind === 'DELIVERED') this.onOffered(call, at);
    this.followData(change, at);
    this.open.changed(...this.open.on(call.id));
    for (const record of this.open.on(call.id)) this.follow(record, entry);
    this.begin(call, at, change.kind === 'PARTIES_UPDATED');
  }

  onAgent({ change: { kind, item, previous, renamedTo }, at }: LogEntry<AgentChange>): void {
    this.finishMissed(at - MISSED_WAIT_MS);
    if (renamedTo) return this.rename(item.id, renamedTo);
    if (item.voice.reasonCode === NO_ANSWER_REASON && previous?.voice.reasonCode !== NO_ANSWER_REASON) {
      const ringing = this.store.calls.by('agent', item.id).flatMap(({ id }) => this.open.on(id));
      for (const record of [...ringing, this.missed.get(item.id)?.record])
        if (record?.agentId === item.id && record.hasOnlyRung && record.isRouted) record.statedOutcome = 'NOT_ANSWERED';
    }
    const record = this.left.get(item.id);
    if (record) this.wrapUp(record, kind === 'REMOVED' ? undefined : item, at);
  }

  /** Events may be missed from now on. */
  pause(at: number): void {
    this.isWatching = false;
    this.finishMissed(Infinity);
    for (const record of this.open.all()) {
      record.enter(undefined, at);
      record.partial = true;
    }
    this.open.handOver();
  }

  /** The store is current again. */
  resume(at: number): void {
    this.isWatching = true;
    const lost: OpenCallRecord[] = [];
    for (const record of this.open.all()) {
      const call = this.store.calls.get(record.call.id);
      const party = call && ownParty(call, record.agentId);
      this.open.changed(record);
      const lastCall = this.store.lastCalls.get(record.agentId);
      const hasHadLaterCall = lastCall !== undefined && lastCall.callId !== record.call.id;
      if (record.ending && hasHadLaterCall) this.finish(record);
      else if (record.ending) this.wrapUp(record, this.store.agents.get(record.agentId), at);
      else if (party) {
        this.see(record, (record.call = call), party);
        record.enter(phaseOf(call, party), at);
      } else {
        this.forget(record);
        lost.push(record);
      }
    }
    for (const call of this.store.calls.all()) this.begin(call, at, true);
    this.recover(lost, at);
  }

  /**
   * Settles records whose events were missed, in an outage or because their process stopped. Each goes on with the call
   * or the wrap-up that matches it, or else is closed as partial. The store must be current.
   */
  recover(records: readonly OpenCallRecord[], at: number): void {
    const byAgent = this.open.byAgent();
    // Consultations come last, so that the customer's record has first claim on a call that both might match.
    for (const record of records.toSorted((a, b) => Number(a.isConsulting) - Number(b.isConsulting))) {
      const { agentId } = record;
      const own = byAgent.get(agentId) ?? [];
      const continuation = findContinuation(record, own);
      if (continuation) {
        continuation.absorb(record, at);
        this.open.changed(continuation);
        continue;
      }
      record.ending ??= record.unseenEnding(at);
      if (this.left.has(agentId) || !mayBeWrappingUp(this.store, record, at)) {
        this.finish(record);
        continue;
      }
      this.open.add(record);
      this.awaitWrapUp(record, at);
      if (this.left.has(agentId)) byAgent.set(agentId, [...own, record]);
    }
  }

  shift(stepMs: number): void {
    for (const record of this.open.all()) {
      record.shift(stepMs);
      this.open.changed(record);
    }
    for (const missed of this.missed.values()) missed.at += stepMs;
  }

  private begin(call: Call, at: number, isLate: boolean): void {
    if (isSideCall(call)) return;
    for (const party of call.parties) {
      const { agentId, passive, joinedAt } = party;
      const records = this.open.on(call.id);
      if (!agentId || passive || records.some((record) => record.agentId === agentId && !record.ending)) continue;
      const isPartial = isLate || !this.isWatching || joinedAt === undefined;
      const record = new OpenCallRecord(
        agentId,
        { call, party },
        isLate ? Math.min(at, joinedAt ?? at) : at,
        isPartial,
      );
      this.open.add(record);
      this.see(record, call, party);
      if (this.isWatching) record.enter(phaseOf(call, party), at);
    }
  }

  private followData(change: CallChange, at: number): void {
    const takers = this.open.on(change.item.id).filter((record) => !record.ending || !record.hasOnlyRung);
    for (const record of takers) record.note.follow(change);
    const agentIds = takers.map(({ agentId }) => agentId);
    this.lateData.follow(change, at, agentIds);
  }

  private see(record: OpenCallRecord, call: Call, party: Party): void {
    record.see(call.contact ? call : { ...call, contact: knownContact(this.store, call) }, party);
    record.heldContact ??= contactHeldByCaller(this.store, call, party);
  }

  private follow(record: OpenCallRecord, entry: LogEntry<CallChange>): void {
    const { change, at } = entry;
    const call = (record.call = change.item);
    record.noteCause(change);
    if (record.ending) return;
    const party = ownParty(call, record.agentId);
    const isPassive = !party && call.parties.some(({ agentId }) => agentId === record.agentId);
    if (isPassive || isSideCall(call)) return this.forget(record);
    if (!party) return this.leave(record, entry);

    const phase = this.isWatching ? phaseOf(call, party) : undefined;
    if (phase !== record.phase && isDiscovery(change)) record.loseTrack();
    this.see(record, call, party);
    record.enter(phase, at);
  }

  private leave(record: OpenCallRecord, { change, cursor, at }: LogEntry<CallChange>): void {
    const { agentId } = record;
    const { call, party } = record.seen;
    if (!record.isWorthRecording) return this.forget(record);
    // A reload may yet find the agent on another call of this customer, so `resume` settles the record.
    if (!this.isWatching && isDiscovery(change)) return;
    const isSeen = this.isWatching && !isDiscovery(change);
    if (!isSeen) record.loseTrack();
    record.enter(undefined, at);
    record.ending = {
      id: `${cursor}.${agentId}`,
      outcome: isSeen ? outcomeSuggestedBy(change, call, party) : 'UNKNOWN',
      wasCustomerElsewhere: (record.hasOnlyRung && this.isCustomerElsewhere(record)) || undefined,
      at,
    };
    if (isSeen && call.routerCallKey && !isConsultation(call)) this.lastOnKey.set(routerKeyOf(call), record);

    if (record.hasOnlyRung && isSeen) return this.awaitCause(record, at);
    if (record.hasOnlyRung || this.store.lastCalls.get(agentId)?.callId !== record.call.id) return this.finish(record);
    this.awaitWrapUp(record, at);
  }

  private isCustomerElsewhere({ seen: { call } }: OpenCallRecord): boolean {
    const isWithCustomer = (other: OpenCallRecord): boolean =>
      !other.ending && !other.hasOnlyRung && other.call.contact?.id === call.contact?.id;
    return call.contact !== undefined && this.open.all().some(isWithCustomer);
  }

  private awaitWrapUp(record: OpenCallRecord, at: number): void {
    const { agentId } = record;
    const earlier = this.left.get(agentId);
    earlier?.enter(undefined, at);
    if (earlier) this.finish(earlier);
    this.left.set(agentId, record);
    this.wrapUp(record, this.store.agents.get(agentId), at);
  }

  private awaitCause(record: OpenCallRecord, at: number): void {
    const earlier = this.missed.get(record.agentId);
    if (earlier) this.finish(earlier.record);
    const timer = setTimeout(() => this.finish(record), MISSED_WAIT_MS).unref();
    this.missed.set(record.agentId, { record, at, timer });
  }

  private finishMissed(before: number): void {
    for (const { record, at } of this.missed.values()) {
      if (at > before) return;
      this.finish(record);
    }
  }

  /** A customer who is offered to an agent again has not hung up, although CVP cleared the last call from their end. */
  private onOffered(call: Call, at: number): void {
    if (call.contact && isOfferedAgain(call)) this.write({ kind: 'offeredAgain', contactId: call.contact.id, at });
    const record = this.lastOnKey.get(routerKeyOf(call));
    if (!record || record.call.id === call.id || !isOver(record.call) || isConsultation(call)) return;
    const isOnlyCall = this.store.calls.by('routerKey', routerKeyOf(call)).every(({ id }) => id === call.id);
    if (record.hasOnlyRung) record.statedOutcome = 'NOT_ANSWERED';
    else if (isOnlyCall && !call.answered) record.statedOutcome = 'TRANSFERRED';
  }

  /** The agent's state can come ahead of the call's end, or after it. */
  private wrapUp(record: OpenCallRecord, agent: Agent | undefined, at: number): void {
    this.open.changed(record);
    record.enter(agent && isWrappingUp(agent) && this.isWatching ? 'wrapUp' : undefined, at);
    if (!agent) return this.finish(record);
    const isDone = isIdle(agent) || agent.voice.state === 'UNKNOWN';
    if (isDone && this.isWatching) this.finish(record);
  }

  /**
   * Moves the records of a merged call to the call that goes on. An agent who was on both calls keeps only the customer's
   * record, since the time on the other call was that customer's hold time.
   */
  private merge(merged: Call, survivor: Call): void {
    const all = [merged, survivor].flatMap(({ id }) => this.open.on(id)).filter(({ ending }) => !ending);
    const twinOf = (record: OpenCallRecord): OpenCallRecord | undefined =>
      all.find((other) => other !== record && other.agentId === record.agentId);
    for (const record of all.filter(twinOf))
      record.isConsulting ||= record.hasDialled && record.seen.call.contact?.id !== survivor.contact?.id;
    for (const record of all) {
      const twin = twinOf(record);
      if (twin && record.isConsulting && !twin.isConsulting) this.forget(record);
      else if (record.call.id === merged.id && (!twin || twin.isConsulting)) {
        this.forget(record);
        record.call = survivor;
        this.open.add(record);
      }
    }
  }

  private rename(oldId: string, agentId: string): void {
    const missed = this.missed.get(oldId);
    if (missed) this.finish(missed.record);
    const left = this.left.get(oldId);
    this.left.delete(oldId);
    if (left) this.left.set(agentId, left);
    for (const record of this.open.byAgent().get(oldId) ?? []) {
      record.note.agentId = agentId;
      this.open.changed(record);
    }
  }

  private finish(record: OpenCallRecord): void {
    const { ending } = record;
    this.forget(record);
    if (!ending || !record.isWorthRecording) return;
    const finished = record.toRecord();
    this.write({ kind: 'call', record: Object.assign(finished, namesOf(this.store, finished)) });
    if (!record.hasOnlyRung) this.lateData.add(record.call.id, ending.id, record.note);
  }

  private forget(record: OpenCallRecord): void {
    const { agentId, seen } = record;
    this.open.delete(record);
    if (this.left.get(agentId) === record) this.left.delete(agentId);
    if (this.lastOnKey.get(routerKeyOf(seen.call)) === record) this.lastOnKey.delete(routerKeyOf(seen.call));
    if (this.missed.get(agentId)?.record !== record) return;
    clearTimeout(this.missed.get(agentId)?.timer);
    this.missed.delete(agentId);
  }
}
