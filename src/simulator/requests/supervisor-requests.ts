import type { Fields, Input } from '../../cti/messages/types.js';
import { enums, nulls } from '../../cti/values/index.js';
import { connectionOf, NO_LINE } from '../centre/call-events.js';
import { callSupervisor, record, supervise } from '../centre/supervision.js';
import type { World } from '../centre/world.js';
import { Refusal } from '../refusal.js';
import { agentNamed, connectionIn, type Handlers, legOn, phoneAt, type Sender } from './handler.js';

const { DISTRIBUTE_TO_CLIENT, DISTRIBUTE_TO_ALL } = enums.MessageDistribution;

const assistance =
  (isEmergency: boolean) =>
  (world: World, request: Fields<'SUPERVISOR_ASSIST_REQ'>, { clientId }: Sender): Input<'SUPERVISOR_ASSIST_CONF'> => {
    const leg = request.connectionCallId === nulls.NULL_CALL_ID ? undefined : legOn(world, connectionIn(request));
    return {
      ...NO_LINE,
      ...connectionOf(callSupervisor(world, agentNamed(world, request), leg, isEmergency, clientId)),
    };
  };

export const supervisorRequests: Handlers = {
  SUPERVISOR_ASSIST_REQ: assistance(false),
  EMERGENCY_CALL_REQ: assistance(true),
  START_NETWORK_RECORDING_REQ: (world, request) => record(world, legOn(world, connectionIn(request)), true),
  STOP_NETWORK_RECORDING_REQ: (world, request) => record(world, legOn(world, connectionIn(request)), false),

  SUPERVISE_CALL_REQ(world, request) {
    if (!request.supervisorInstrument) throw Refusal.status('E_CTI_REQUIRED_DATA_MISSING');
    const target =
      request.agentConnectionCallId === nulls.NULL_CALL_ID
        ? [...(agentNamed(world, request).phone?.legs ?? [])].find(({ state }) => state === 'CONNECT')
        : legOn(world, [
            request.agentConnectionCallId,
            request.agentConnectionDeviceIdType,
            request.agentConnectionDeviceId,
          ]);
    if (!target) throw Refusal.status('E_CTI_NO_CALL_ACTIVE');
    supervise(world, request.supervisoryAction, phoneAt(world, request.supervisorInstrument), target);
    return connectionOf(target);
  },

  USER_MESSAGE_REQ(world, request, sender) {
    const { distribution, text, clientId } = request;
    if (distribution > DISTRIBUTE_TO_ALL) throw Refusal.status('E_CTI_INVALID_DISTRIBUTION_TYPE');
    const isPrivate = distribution === DISTRIBUTE_TO_CLIENT;
    if (isPrivate && !sender.clientIds.includes(clientId ?? '')) throw Refusal.status('E_CTI_CLIENT_NOT_FOUND');
    if (!isPrivate && distribution !== DISTRIBUTE_TO_ALL) agentNamed(world, request);
    const fields = {
      icmCentralControllerTime: Math.floor(world.now / 1000),
      distribution,
      text,
      clientId: sender.clientId,
    };
    world.outbox.push({ type: 'USER_MESSAGE_EVENT', fields, onlyTo: isPrivate ? clientId : undefined });
  },
};
