// Which call an agent's wrap-up is for. Commands, `wrapUpCall` and the history all read the answer that is stored here.
import { type Agent, isIdle } from './agent.js';
import type { Call, Party } from './call.js';
import type { CallChange } from './changes.js';
import { hasCustomer } from './customer.js';
import { isSideCall } from './dialer.js';
import type { Table } from './table.js';

/**
 * The call that an agent would wrap up. Of the calls that they have left since they were last idle, it is the latest one
 * with a customer. If none had a customer, it is simply the latest.
 */
export interface LastCall {
  /** The agent's ID. */
  readonly id: string;
  readonly callId: string;
  /** True for a customer's call while its agent is still busy. A later consultation then does not replace it. */
  readonly isForCustomer: boolean;
}

/** The `callId` for an agent who may have had a later call that the gateway did not see. */
export const UNKNOWN_CALL = '';
/** In less time than this, an agent cannot end one call, take another and end that too. */
export const SHORTEST_CALL_MS = 5_000;

/** Ringing is not taking part, and an agent's own consultation belongs to the call that it was made for. */
export const takesPart = (call: Call, { agentId, passive, state, isConsulting }: Party): boolean =>
  agentId !== undefined && !passive && state !== 'ALERTING' && !isConsulting && !isSideCall(call);

interface Tables {
  readonly agents: Pick<Table<Agent>, 'get'>;
  readonly calls: Pick<Table<Call>, 'get'>;
  readonly lastCalls: Pick<Table<LastCall>, 'get'>;
}

/** The entries for the agents who come off a call in this change. The store must not have applied it yet. */
export function lastCallsAfter(store: Tables, { item, mergedCall }: CallChange): LastCall[] {
  const before = store.calls.get(item.id);
  // Whoever was on a merged call has left the survivor, which comes in a change of its own.
  if (!before || item.mergedInto || item.parties === before.parties) return [];
  const isWithCustomer = item.answered && (hasCustomer(item) || hasCustomer(before));
  return [before, store.calls.get(mergedCall?.id)].flatMap(
    (call) =>
      call?.parties.flatMap((party) => {
        const { agentId: id = '' } = party;
        const hasLeft = takesPart(call, party) && !item.parties.some(({ agentId }) => agentId === id);
        if (!hasLeft || (!isWithCustomer && store.lastCalls.get(id)?.isForCustomer)) return [];
        return { id, callId: item.id, isForCustomer: isWithCustomer && !isIdle(store.agents.get(id)) };
      }) ?? [],
  );
}
