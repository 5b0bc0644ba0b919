import { LRUCache } from 'lru-cache';
import type { LogEntry } from '../../live/events/event-log.js';
import { type Agent, isWrappingUp } from '../../live/model/agent.js';
import { isSideType } from '../../live/model/call-types.js';
import type { Call, Party } from '../../live/model/call.js';
import type { AgentChange, CallChange } from '../../live/model/changes.js';
import { knownContact } from '../../live/model/contact.js';
import { isSame } from '../../live/model/same.js';
import { KEEP_ENDED_MS, type Store } from '../../live/model/store.js';
import type { Write } from '../records.js';
import { Part, phaseOf } from './part.js';

const isOnCall = ({ voice: { state } }: Agent): boolean => state === 'TALKING' || state === 'HOLD';
const ownParty = ({ parties }: Call, agentId: string): Party | undefined =>
  parties.find((party) => party.agentId === agentId && !party.passive);

/** A snapshot or the sweeper has found it out, some time after it happened. */
const isDiscovery = ({ kind, item }: CallChange): boolean =>
  kind === 'PARTIES_UPDATED' || kind === 'DATA_UPDATED' || (kind === 'ENDED' && !item.mergedInto);

/** Follows each agent's part in each call, and makes a record of it when its wrap-up ends. */
export class CallRecorder {
  private isWatching = false;
  /** By call. They last as long as the model's calls do, and then until their agent's state changes. */
  private readonly parts = new Map<string, Part[]>();
  /** By agent, the one call that the agent has left and may yet wrap up. */
  private readonly left = new Map<string, Part>();
  /** By call, the record that takes the data which is written later. */
  private readonly latest = new LRUCache<string, string>({ max: 50_000, ttl: 30 * KEEP_ENDED_MS });

  constructor(
    private readonly store: Store,
    private readonly write: (write: Write) => void,
  ) {}

  onCall(entry: LogEntry<CallChange>): void {
    const { change, at } = entry;
    const { item: call, mergedCall, previous } = change;
    if (mergedCall) this.merge(mergedCall, call);
    const parts = this.parts.get(call.id);
    for (const part of parts ?? []) this.follow(part, entry);
    this.begin(call, at, change.kind === 'PARTIES_UPDATED');

    // Nothing says who wrote it, so while any agent is still at work on the call it is taken for theirs.
    const id = !parts && previous?.data !== call.data ? this.latest.get(call.id) : undefined;
    if (id && !isSame(previous?.data, call.data)) this.write({ kind: 'data', id, data: call.data, at });
  }

  onAgent({ change, at }: LogEntry<AgentChange>): void {
    const part = this.left.get(change.item.id);
    if (part) this.wrapUp(part, change.kind === 'REMOVED' ? undefined : change.item, at);
  }

  /** Events may be missed from now on. */
  pause(at: number): void {
    this.isWatching = false;
    for (const part of [...this.parts.values()].flat()) {
      part.enter(undefined, at);
      part.partial = true;
    }
  }

  /** The store is current again. */
  resume(at: number): void {
    this.isWatching = true;
    for (const part of [...this.parts.values()].flat()) {
      const call = this.store.calls.get(part.call.id);
      const party = call && ownParty(call, part.agentId);
      if (part.ending) this.wrapUp(part, this.store.agents.get(part.agentId), at);
      else if (party) part.enter(phaseOf(call, party), at);
      // A checkpoint has taken it away, so no entry of the log can name its record.
      else this.finish(part, { id: `${part.call.id}.${part.agentId}`, outcome: 'UNKNOWN' });
    }
    for (const call of this.store.calls.all()) this.begin(call, at, true);
  }

  /** Records the calls that are in wrap-up. The next start will find those that are still going on. */
  finishEarly(at: number): void {
    this.pause(at);
    for (const part of [...this.left.values()]) this.finish(part);
  }

  private begin(call: Call, at: number, isLate: boolean): void {
    if (isSideType(call.type)) return;
    for (const party of call.parties) {
      const { agentId, passive, joinedAt } = party;
      const parts = this.parts.get(call.id) ?? [];
      if (!agentId || passive || parts.some((part) => part.agentId === agentId && !part.ending)) continue;
      const part = new Part(agentId, { call, party }, at, isLate || !this.isWatching || joinedAt === undefined);
      this.parts.set(call.id, parts.concat(part));
      part.see(this.withContact(call), party);
      if (this.isWatching) part.enter(phaseOf(call, party), at);
    }
  }

  private follow(part: Part, entry: LogEntry<CallChange>): void {
    const { change, at } = entry;
    const call = (part.call = change.item);
    if (part.ending) return;
    const party = ownParty(call, part.agentId);
    const isPassive = !party && call.parties.some(({ agentId }) => agentId === part.agentId);
    if (isPassive || isSideType(call.type)) return this.forget(part);
    if (!party) return this.leave(part, entry);

    const phase = this.isWatching ? phaseOf(call, party) : undefined;
    if (phase !== part.phase && isDiscovery(change)) part.loseTrack();
    part.see(this.withContact(call), party);
    part.enter(phase, at);
  }

  private leave(part: Part, { change, cursor, at }: LogEntry<CallChange>): void {
    const { agentId } = part;
    if (part.isConsulting) return this.forget(part);
    const isSeen = this.isWatching && !isDiscovery(change);
    if (!isSeen) part.loseTrack();
    part.enter(undefined, at);
    part.ending = { id: `${cursor}.${agentId}`, outcome: isSeen ? part.outcomeOf(change) : 'UNKNOWN' };

    // A wrap-up is for the customer whom the agent left last.
    const earlier = this.left.get(agentId);
    if (part.hasOnlyRung || (earlier && part.isInternal)) return this.finish(part);
    earlier?.enter(undefined, at);
    if (earlier) this.finish(earlier);
    this.left.set(agentId, part);
    this.wrapUp(part, this.store.agents.get(agentId), at);
  }

  /** The agent's state can come ahead of the call's end, or after it. */
  private wrapUp(part: Part, agent: Agent | undefined, at: number): void {
    if (agent && isWrappingUp(agent)) return part.enter(this.isWatching ? 'wrapUp' : undefined, at);
    if (agent && part.phase !== 'wrapUp' && (isOnCall(agent) || !this.isWatching)) return;
    part.enter(undefined, at);
    this.finish(part);
  }

  /** Each agent goes on with one part. Whoever consulted keeps the one with the customer. */
  private merge(merged: Call, survivor: Call): void {
    const all = [merged, survivor].flatMap(({ id }) => this.parts.get(id) ?? []);
    for (const part of all) {
      const twin = all.find((other) => other !== part && other.agentId === part.agentId && !other.ending);
      if (part.ending) continue;
      if (twin && part.isConsulting && !twin.isConsulting) this.forget(part);
      else if (part.call.id === merged.id && (!twin || twin.isConsulting)) {
        this.forget(part);
        part.call = survivor;
        this.parts.set(survivor.id, [...(this.parts.get(survivor.id) ?? []), part]);
      }
    }
  }

  /** A leader of the first release puts none in its calls. */
  private withContact(call: Call): Call {
    return call.contact ? call : { ...call, contact: knownContact(this.store, call) };
  }

  private finish(part: Part, ending = part.ending): void {
    this.forget(part);
    if (!ending || part.isConsulting) return;
    this.write({ kind: 'call', record: part.toRecord(ending) });
    if (!part.hasOnlyRung) this.latest.set(part.call.id, ending.id);
  }

  private forget(part: Part): void {
    const others = this.parts.get(part.call.id)?.filter((other) => other !== part) ?? [];
    if (others.length) this.parts.set(part.call.id, others);
    else this.parts.delete(part.call.id);
    if (this.left.get(part.agentId) === part) this.left.delete(part.agentId);
  }
}
