// Compares the model with the server's own answers. It shares no logic with the reducers, so it can contradict them.
import type { Fields } from '../../cti/messages/types.js';
import type { Requester } from '../../cti/pool/requester.js';
import { enums } from '../../cti/values/index.js';
import { dataOf, variableOf } from '../../live/model/call-data.js';
import { type Call, partyAt } from '../../live/model/call.js';
import { connectionFields, type PhoneCall, phoneCallsIn } from '../../live/model/connections.js';
import { agentStates, type AgentState, connectionStates } from '../../live/model/names.js';
import { meansSignedOut } from '../../live/tracking/refusals.js';
import type { Desk, TestGateway } from './test-gateway.js';

export interface ReportedState {
  readonly state: AgentState;
  readonly extension?: string;
}

export async function askState(cti: Requester, agentId: string): Promise<ReportedState> {
  try {
    const answer = await cti.request('QUERY_AGENT_STATE_REQ', { agentId, mrdId: 1 });
    return {
      state: agentStates.name(answer.agentState) ?? 'UNKNOWN',
      extension: answer.agentExtension || answer.agentInstrument,
    };
  } catch (error) {
    if (meansSignedOut(error)) return { state: 'LOGOUT' };
    throw error;
  }
}

export const askPhone = async (cti: Requester, agentInstrument: string): Promise<PhoneCall[]> =>
  phoneCallsIn(
    await cti.request('SNAPSHOT_DEVICE_REQ', {
      agentInstrument,
      snapshotDeviceType: enums.DeviceIDType.DEVID_DEVICE_IDENTIFIER,
    }),
  );

const listed = (items: readonly string[]): string => items.toSorted().join(', ') || 'none';

const difference = (subject: string, model: string | undefined, server: string | undefined): string[] =>
  model === server ? [] : [`${subject}: the model has ${model ?? 'none'}, and the server ${server ?? 'none'}`];

function callDifferences(call: Call, snapshot: Fields<'SNAPSHOT_CALL_CONF'>): string[] {
  const name = `call ${call.connectionCallId}`;
  const parties = call.parties.flatMap(({ device, state }) => (device ? `${device} ${state}` : []));
  const devices = (snapshot.devices ?? []).flatMap(({ callDeviceId, callDeviceConnectionState }) => {
    const state = connectionStates.name(callDeviceConnectionState);
    return callDeviceId && state !== 'NULL' ? `${callDeviceId} ${state}` : [];
  });
  return [
    ...difference(`The parties of ${name}`, listed(parties), listed(devices)),
    ...difference(`The ANI of ${name}`, call.ani, snapshot.ani || undefined),
    ...difference(`Variable 1 of ${name}`, variableOf(call.data, 1), variableOf(dataOf(snapshot), 1)),
  ];
}

async function deskDifferences(
  { store, link: { pool } }: TestGateway,
  { agentId, extension }: Desk,
): Promise<string[]> {
  const { state } = await askState(pool, agentId);
  const entries = await askPhone(pool, extension);
  const isListed = (call: Call): boolean =>
    entries.some(({ connection }) => connection.callId === call.connectionCallId);
  const calls = store.calls
    .by('extension', extension)
    .filter((call) => isListed(call) || !partyAt(call, extension)?.passive);
  const found = [
    ...difference(`The state of agent ${agentId}`, store.agents.get(agentId)?.voice.state, state),
    ...difference(
      `The calls at ${extension}`,
      listed(calls.map((call) => `${call.connectionCallId} ${partyAt(call, extension)?.state}`)),
      listed(entries.map((entry) => `${entry.connection.callId} ${entry.state}`)),
    ),
  ];
  for (const { connection, state } of found.length ? [] : entries) {
    const call = calls.find(
      (call) => call.connectionCallId === connection.callId && partyAt(call, extension)?.state === state,
    );
    const snapshot = await pool.request('SNAPSHOT_CALL_REQ', connectionFields(connection));
    if (call) found.push(...callDifferences(call, snapshot));
  }
  return found;
}

export async function differences(gateway: TestGateway, desks: readonly Desk[]): Promise<string[]> {
  const found = new Set<string>();
  for (const desk of desks) for (const line of await deskDifferences(gateway, desk)) found.add(line);
  return [...found];
}
