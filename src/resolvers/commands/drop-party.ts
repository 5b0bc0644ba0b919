import { enums } from '../../cti/values/index.js';
import type { Connection, Party } from '../../live/model/call.js';
import { connectionFields, connectionOf } from '../../live/model/connections.js';
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import { talking } from './call-commands.js';
import { observeCall } from './observers.js';
import { type Command, type CommandInput, type Plan, plan } from './run.js';
import { findLeg, instrumentOf, type Leg } from './targets.js';

/** Asks the server for the connection of a party whose own no event has named. */
async function askConnection({ services }: Context, leg: Leg, { device = '' }: Party): Promise<Connection> {
  const { devices = [] } = await services.cti
    .request('SNAPSHOT_CALL_REQ', connectionFields(leg.connection))
    .catch(() => ({ devices: [] }));
  const entry = devices.find(({ callDeviceId = '' }) => callDeviceId === device);
  if (!entry?.callConnectionDeviceId)
    throw apiError('NOT_FOUND', "The CTI Server has not named that party's connection.");
  const { callConnectionCallId = leg.connection.callId, callConnectionDeviceIdType, callConnectionDeviceId } = entry;
  return connectionOf(callConnectionCallId, callConnectionDeviceIdType, callConnectionDeviceId);
}

export const dropParty: Command<CommandInput & { device: string }> = (context, input) => {
  const isDropped = ({ device = '', extension }: Party): boolean =>
    device === input.device || extension === input.device;
  const leg = findLeg(
    context,
    input,
    (each) => talking(each) && each.call.parties.some(isDropped) && !isDropped(each.party),
  );
  const { call, party: actor } = leg;
  const dropped = call.parties.find(isDropped);
  if (!dropped) throw badInput('device', 'is no party of that call');
  if (call.parties.length < 3) throw apiError('BAD_USER_INPUT', 'That call is no conference. To end it, use hangUp.');

  const planFor = (connection: Connection): Plan => {
    const request = {
      ...connectionFields(connection),
      agentInstrument: dropped.agentId && instrumentOf(context, dropped),
      requestingDeviceId: actor.device,
      requestingDeviceIdType: enums.DeviceIDType[`DEVID_${actor.deviceType ?? 'NONE'}`],
    };
    const isGone = observeCall(
      context,
      call,
      actor,
      ({ parties }) => parties.filter(isDropped).length < call.parties.filter(isDropped).length,
    );
    return plan(context, actor, ['CLEAR_CONNECTION_REQ', request], isGone);
  };
  if (dropped.connection) return planFor(dropped.connection);
  return {
    ...planFor(leg.connection),
    send: async (ticket) => planFor(await askConnection(context, leg, dropped)).send(ticket),
  };
};
