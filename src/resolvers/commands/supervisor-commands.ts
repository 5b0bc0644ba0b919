import { enums, nulls } from '../../cti/values/index.js';
import { isListeningType } from '../../live/model/call-types.js';
import { isOver, partyAt } from '../../live/model/call.js';
import { connectionFields } from '../../live/model/connections.js';
import { isSideLeg, legsOf } from '../../live/model/own-calls.js';
import { forbidden } from '../access.js';
import type { Context } from '../context.js';
import { badInput } from '../errors.js';
import { type Maybe, nonEmpty } from '../input.js';
import { talking } from './call-commands.js';
import { observeNewCall } from './observers.js';
import { type Command, type CommandInput, plan } from './run.js';
import { connectionAs, findLeg, findPhone, instrumentOf, type Phone } from './targets.js';

const NO_CONNECTION = { callId: nulls.NULL_CALL_ID, deviceIdType: enums.ConnectionDeviceIDType.CONNECTION_ID_NONE };

interface SuperviseInput extends CommandInput {
  readonly supervisorId: string;
  readonly action: 'MONITOR' | 'WHISPER' | 'BARGE_IN' | 'INTERCEPT' | 'CLEAR';
}

/** A token that is bound to teams may act as their supervisors, who need not be members. */
function findSupervisor(context: Context, agentId: string): Phone {
  const { services, caller } = context;
  const leads = caller.reach?.teamIds.some((id) => services.store.teams.get(id)?.supervisorIds.includes(agentId));
  if (caller.reach?.agentId !== undefined && caller.reach.agentId !== agentId) throw forbidden('that supervisor');
  return findPhone(leads ? context.as({ ...caller, reach: { agentId, teamIds: [] } }) : context, { agentId });
}

export const superviseCall: Command<SuperviseInput> = (context, input) => {
  const { store } = context.services;
  const { action } = input;
  const supervisor = findSupervisor(context, nonEmpty('supervisorId', input.supervisorId));
  const target = findLeg(context, input, (leg) => talking(leg) && leg.party.extension !== supervisor.extension);
  const ownCall = legsOf(store, supervisor).find(
    ({ call }) => call.id === target.call.id || isListeningType(call.type),
  )?.call;
  const own = partyAt(ownCall, supervisor.extension)?.connection;
  const request = {
    ...connectionAs('agent', target.connection),
    ...connectionAs('supervisor', own ?? NO_CONNECTION),
    supervisorConnectionDeviceId: own?.deviceId,
    supervisoryAction: enums.SupervisoryAction[`SUPERVISOR_${action}`],
    agentId: target.party.agentId,
    agentInstrument: instrumentOf(context, target.party),
    supervisorInstrument: supervisor.instrument,
  };
  return plan(context, supervisor, ['SUPERVISE_CALL_REQ', request], () => {
    const atSupervisor = legsOf(store, supervisor).map(({ call }) => call);
    const known = store.call(target.call.id);
    // Barging in is a conference, which either call may survive.
    const call = known && isOver(known) && action !== 'CLEAR' ? (atSupervisor[0] ?? known) : known;
    const hasJoined = partyAt(call, supervisor.extension) !== undefined;
    const shows = {
      MONITOR: atSupervisor.some(({ id }) => id !== ownCall?.id),
      WHISPER: atSupervisor.some(({ id }) => id !== ownCall?.id),
      BARGE_IN: hasJoined,
      INTERCEPT: hasJoined && !partyAt(call, target.party.extension),
      CLEAR: !atSupervisor.some(({ id }) => id === ownCall?.id),
    };
    return { call, settled: shows[action] };
  });
};

const askForHelp =
  (type: 'SUPERVISOR_ASSIST_REQ' | 'EMERGENCY_CALL_REQ'): Command<CommandInput> =>
  (context, input) => {
    const { store } = context.services;
    const isOnCall = typeof input.callId === 'string' || !legsOf(store, findPhone(context, input)).every(isSideLeg);
    const leg = isOnCall ? findLeg(context, input, talking) : undefined;
    const seat = leg?.party ?? findPhone(context, input);
    const request = {
      ...connectionFields(leg?.connection ?? NO_CONNECTION),
      connectionDeviceId: leg?.connection.deviceId,
      agentId: seat.agentId,
      agentInstrument: instrumentOf(context, seat),
    };
    const observe = observeNewCall(context, seat);
    return plan(context, seat, [type, request], (answer) =>
      observe(
        answer && {
          newConnectionCallId: answer.connectionCallId,
          newConnectionDeviceIdType: answer.connectionDeviceIdType,
          newConnectionDeviceId: answer.connectionDeviceId,
        },
      ),
    );
  };

export const requestAssistance = askForHelp('SUPERVISOR_ASSIST_REQ');
export const declareEmergency = askForHelp('EMERGENCY_CALL_REQ');

interface UserMessageInput extends CommandInput {
  readonly to: 'CLIENT' | 'SUPERVISOR' | 'TEAM' | 'ALL';
  readonly text: string;
  readonly clientId?: Maybe<string>;
}

export const sendUserMessage: Command<UserMessageInput> = (context, input) => {
  const { to, text, clientId } = input;
  const isWithinTeam = to === 'SUPERVISOR' || to === 'TEAM';
  if (!isWithinTeam && context.caller.reach) throw forbidden('clients outside their teams');
  if (to === 'CLIENT' && !clientId) throw badInput('clientId', 'is needed to send to a CLIENT');
  const phone = isWithinTeam ? findPhone(context, input) : undefined;
  const request = {
    distribution: enums.MessageDistribution[`DISTRIBUTE_TO_${to}`],
    text,
    clientId: clientId ?? undefined,
    agentId: phone?.agentId,
    agentInstrument: phone?.instrument,
  };
  return plan(context, phone ?? {}, ['USER_MESSAGE_REQ', request], () => ({ settled: true }));
};
