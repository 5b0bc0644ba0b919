import { stateOf } from '../model/call-state.js';
import { type Call, isOver, routerKeyOf } from '../model/call.js';
import type { CallChange } from '../model/changes.js';
import { isSame } from '../model/same.js';

/** A snapshot has shown the model to be wrong. It names what differed and holds no values, so it can be logged. */
export interface Correction {
  readonly callId: string;
  readonly differences: readonly string[];
}

// Parties without a device are left out, since no event names a withheld caller, and learning of one is no correction.
const namedParties = ({ parties }: Call): string[] =>
  parties.flatMap(({ device, state }) => (device === undefined ? [] : `${device} ${state}`)).sort();

const filled = <T extends { readonly value: string }>(variables: readonly T[]): string[] =>
  variables.flatMap((variable) => (variable.value ? Object.entries(variable).sort().join() : [])).sort();

const COMPARED: Readonly<Record<string, (call: Call) => unknown>> = {
  state: stateOf,
  parties: namedParties,
  type: ({ type }) => type,
  number: ({ connectionCallId }) => connectionCallId,
  ani: ({ ani }) => ani,
  routerCallKey: routerKeyOf,
  data: ({ data }) => [filled(data.variables), filled(data.namedVariables), data.wrapUp || undefined],
};

export function correctionIn({ item, previous }: CallChange): Correction | undefined {
  if (!previous) return { callId: item.id, differences: ['missing'] };
  if (isOver(item)) return { callId: item.id, differences: ['ended'] };
  const differences = Object.entries(COMPARED).flatMap(([name, of]) => (isSame(of(item), of(previous)) ? [] : name));
  return differences.length ? { callId: item.id, differences } : undefined;
}
