// Queries that the CTI Server answers.
import type { Fields } from '../cti/messages/types.js';
import { enums } from '../cti/values/index.js';
import { isListeningType } from '../live/model/call-types.js';
import { anyConnection, type Connection } from '../live/model/call.js';
import { connectionFields, endedCallOn, liveCallOn } from '../live/model/connections.js';
import { VOICE } from '../live/model/directory.js';
import { checkAgent, checkExtension, forbidden, ifVisible, notFound } from './access.js';
import { findCallById, instrumentOf } from './commands/targets.js';
import type { Context } from './context.js';
import { checkOneOf, type Maybe, nonEmpty, numericId } from './input.js';
import type { AgentStatisticsAnswer, GroupStatistics } from './statistics.js';

export async function agentState(
  context: Context,
  {
    agentId,
    extension,
    mediaDomainId,
  }: { agentId?: Maybe<string>; extension?: Maybe<string>; mediaDomainId?: Maybe<string> },
): Promise<Fields<'QUERY_AGENT_STATE_CONF'>> {
  if (typeof agentId === 'string') checkAgent(context, nonEmpty('agentId', agentId));
  if (typeof extension === 'string') checkExtension(context, nonEmpty('extension', extension));
  if (!agentId || !extension) checkOneOf({ agentId, extension });
  const mrdId = numericId('mediaDomainId', mediaDomainId ?? VOICE, 2 ** 31 - 1);
  const answer = await context.loaders.read('QUERY_AGENT_STATE_REQ', {
    mrdId,
    agentId: agentId ?? undefined,
    agentExtension: extension ?? undefined,
  });
  // The answer's agent is checked too, because the model may be out of date about who is at a phone.
  if (answer.agentId) checkAgent(context, answer.agentId);
  return answer;
}

export function snapshotCall(
  context: Context,
  { callId, connection }: { callId?: Maybe<string>; connection?: Maybe<Connection> },
): Promise<Fields<'SNAPSHOT_CALL_CONF'>> {
  checkOneOf({ callId, connection });
  const { store } = context.services;
  if (
    connection &&
    context.caller.reach &&
    !ifVisible(context, liveCallOn(store, connection) ?? endedCallOn(store, connection))
  ) {
    throw forbidden('that connection');
  }
  const asked = connection ?? anyConnection(findCallById(context, callId ?? ''));
  if (!asked)
    throw notFound(context, 'The call has been routed and has not arrived yet, so the server has no snapshot of it.');
  return context.loaders.read('SNAPSHOT_CALL_REQ', connectionFields(asked));
}

function checkedInstrument(context: Context, extension: string): string {
  checkExtension(context, nonEmpty('extension', extension));
  return instrumentOf(context, { extension }) ?? extension;
}

export async function snapshotDevice(context: Context, extension: string): Promise<Fields<'SNAPSHOT_DEVICE_CONF'>> {
  const snapshot = await context.loaders.read('SNAPSHOT_DEVICE_REQ', {
    agentInstrument: checkedInstrument(context, extension),
    snapshotDeviceType: enums.DeviceIDType.DEVID_DEVICE_IDENTIFIER,
  });
  const { store } = context.services;
  // Monitoring is silent, so monitor calls are hidden from the agent's own token.
  const isHidden = (entry: NonNullable<typeof snapshot.calls>[number]): boolean => {
    const calls = store.calls.by('number', entry.callConnectionCallId);
    const isMonitoring =
      entry.silentMonitorStatus === enums.SilentMonitorStatus.SILENT_MONITOR_TARGET ||
      calls.some(({ type }) => isListeningType(type));
    return isMonitoring && !calls.some((call) => ifVisible(context, call));
  };
  return context.caller.reach ? { ...snapshot, calls: snapshot.calls?.filter((entry) => !isHidden(entry)) } : snapshot;
}

export const deviceInfo = (context: Context, extension: string): Promise<Fields<'QUERY_DEVICE_INFO_CONF'>> =>
  context.loaders.read('QUERY_DEVICE_INFO_REQ', { agentInstrument: checkedInstrument(context, extension) });

export function deskSettings(context: Context, agentId: string): Promise<Fields<'AGENT_DESK_SETTINGS_CONF'>> {
  checkAgent(context, nonEmpty('agentId', agentId));
  return context.loaders.read('AGENT_DESK_SETTINGS_REQ', { agentId });
}

export function agentStatistics(context: Context, agentId: string): Promise<AgentStatisticsAnswer> {
  checkAgent(context, nonEmpty('agentId', agentId));
  return context.loaders.once(`agent ${agentId}`, () => context.services.statistics.ofAgent(agentId));
}

export function skillGroupStatistics(
  context: Context,
  { skillGroupId, number }: { skillGroupId?: Maybe<string>; number?: Maybe<number> },
): Promise<GroupStatistics> {
  checkOneOf({ skillGroupId, number });
  const { statistics } = context.services;
  const group =
    typeof skillGroupId === 'string'
      ? { skillGroupId: numericId('skillGroupId', skillGroupId) }
      : { skillGroupNumber: number ?? undefined };
  return context.loaders.once(JSON.stringify(group), () => statistics.ofSkillGroup(group));
}
