// Finds what became of an open record that was out of sight, in an outage or because its gateway stopped.
import { isWrappingUp } from '../../live/model/agent.js';
import { type Call, sameConnection } from '../../live/model/call.js';
import { isConsultation } from '../../live/model/customer.js';
import { SHORTEST_CALL_MS } from '../../live/model/last-call.js';
import type { Store } from '../../live/model/store.js';
import type { CallRecord } from '../records.js';
import { isSamePart, overlap } from '../versions.js';
import type { OpenCallRecord } from './open-call-record.js';

/** A switch that has restarted may give an old connection to another customer. Only the router's key then shows that. */
function haveDifferentKeys(call: Call, record: CallRecord): boolean {
  if (!call.routerCallKey || !record.routerCallKey) return false;
  return call.routerCallKey.callId !== record.routerCallKey.callId;
}

/**
 * Finds the record, among an agent's open ones, that continues the `lost` one. For example, after a restart the
 * call has a new ID and the agent's connection is unchanged. After a transfer in an outage, a consulted colleague has
 * another call and connection, and the contact is unchanged.
 */
export function findContinuation(lost: OpenCallRecord, open: readonly OpenCallRecord[]): OpenCallRecord | undefined {
  const before = lost.toRecord();
  const candidates = open.flatMap((record) => {
    const now = { ...record.toRecord(), partial: record.isFoundLate };
    return overlap(before, now) ? { record, now } : [];
  });
  const isSameConnection = ({ seen: { call, party } }: OpenCallRecord): boolean =>
    sameConnection(party.connection, lost.seen.party.connection) && !haveDifferentKeys(call, before);
  const found =
    candidates.find(({ now }) => now.callId === before.callId) ??
    candidates.find(({ record }) => isSameConnection(record)) ??
    candidates.find(({ record, now }) => !lost.isConsulting && !record.isConsulting && isSamePart(before, now));
  // A consultation that has since been joined to the customer's call is over, even if its connection goes on.
  const wasJoined = lost.isConsulting && found && (found.record.hasAbsorbed || !isConsultation(found.record.call));
  return wasJoined ? undefined : found?.record;
}

/** Whether the agent, who is no longer on this record's call, may still be wrapping it up. */
export function mayBeWrappingUp(store: Store, record: OpenCallRecord, at: number): boolean {
  const agent = store.agents.get(record.agentId);
  const lastCall = store.lastCalls.get(record.agentId);
  if (!agent || record.hasOnlyRung || !record.isWorthRecording) return false;
  if (lastCall) return lastCall.callId === record.call.id;
  // A new model knows no last call. The wrap-up is this one's only if there was no time for another call before it.
  return isWrappingUp(agent) && (agent.voice.since ?? at) - record.toRecord().endedAt < SHORTEST_CALL_MS;
}
