import { enums } from '../../cti/values/index.js';
import type { Connection } from '../../live/model/call.js';
import { phoneCallsIn } from '../../live/model/connections.js';
import type { Context } from '../context.js';
import { apiError } from '../errors.js';
import type { Plan } from './run.js';
import { instrumentOf, type Leg } from './targets.js';

async function askPhone(context: Context, { call, party }: Leg): Promise<Connection | undefined> {
  const question = {
    agentInstrument: instrumentOf(context, party) ?? '',
    snapshotDeviceType: enums.DeviceIDType.DEVID_DEVICE_IDENTIFIER,
  };
  const calls = await context.services.cti.request('SNAPSHOT_DEVICE_REQ', question).then(phoneCallsIn, () => []);
  const numbered = calls.filter(({ connection }) => connection.callId === call.connectionCallId);
  return (numbered.find(({ state }) => state === 'ALERTING') ?? numbered[0])?.connection;
}

/**
 * Some servers announce a ringing call on the caller's connection, so the phone is asked for its own. If that fails,
 * the caller's is used, unless `orCallers` is false because the command would hang up on the caller.
 */
export function withOwnConnection<Answer>(
  context: Context,
  leg: Leg,
  planFor: (leg: Leg) => Plan<Answer>,
  { orCallers = true } = {},
): Plan<Answer> {
  const planned = planFor(leg);
  if (leg.party.connection) return planned;
  return {
    ...planned,
    async send(ticket) {
      const connection = await askPhone(context, leg);
      if (!connection && !orCallers)
        throw apiError('NOT_FOUND', "The CTI Server has not named that phone's connection.");
      return (connection ? planFor({ ...leg, connection }) : planned).send(ticket);
    },
  };
}
