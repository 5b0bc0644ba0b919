// Commands on one call.
import type { Input } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { type CallData, dataOf, namedVariableOf, variableOf } from '../../live/model/call-data.js';
import { callTypeValue } from '../../live/model/call-types.js';
import { isOver, seatsOf } from '../../live/model/call.js';
import { connectionFields } from '../../live/model/connections.js';
import type { ConnectionState } from '../../live/model/names.js';
import { isTalking } from '../../live/model/own-calls.js';
import { forbidden, mayReach } from '../access.js';
import { type Context, protocolVersionOf } from '../context.js';
import { apiError, badInput } from '../errors.js';
import { type CallDataInput, type DataFields, dataFields, type Maybe } from '../input.js';
import { observeCall, confirmed, hasLeft, observeNewCall } from './observers.js';
import { withOwnConnection } from './ringing.js';
import { type Command, type CommandInput, type Plan, plan } from './run.js';
import {
  connectionAs,
  findCall,
  findLeg,
  findPhone,
  instrumentOf,
  type Leg,
  numberFor,
  type CallTarget,
} from './targets.js';

export interface DialInput extends CommandInput {
  readonly to: string;
  readonly data?: Maybe<CallDataInput>;
}

export const talking = ({ call, party }: Leg): boolean => isTalking(call, party);
const inState =
  (state: ConnectionState) =>
  ({ party }: Leg): boolean =>
    party.state === state;

export const legFields = (context: Context, leg: Leg): Input<'HOLD_CALL_REQ'> => ({
  ...connectionFields(leg.connection),
  agentInstrument: instrumentOf(context, leg.party),
});

export const makeCall: Command<DialInput> = (context, input) => {
  const call = { ...dataFields(input.data), dialedNumber: numberFor(context, input.to) };
  const phone = findPhone(context, input);
  return plan(
    context,
    phone,
    ['MAKE_CALL_REQ', { ...call, agentInstrument: phone.instrument }],
    observeNewCall(context, phone),
  );
};

export const makePredictiveCall: Command<DialInput> = (context, input) => {
  const call = { ...dataFields(input.data), dialedNumber: numberFor(context, input.to) };
  const phone = findPhone(context, input);
  const request = {
    ...call,
    originatingDeviceId: phone.instrument,
    allocationState: enums.AllocationState.ALLOC_CALL_ESTABLISHED,
  };
  return plan(context, phone, ['MAKE_PREDICTIVE_CALL_REQ', request], observeNewCall(context, undefined));
};

const containsData = (data: CallData, written: CallData): boolean =>
  written.variables.every(({ number, value }) => (variableOf(data, number) ?? '') === value) &&
  written.namedVariables.every(({ name, index, value }) => (namedVariableOf(data, name, index) ?? '') === value) &&
  (written.wrapUp === undefined || written.wrapUp === (data.wrapUp ?? '')) &&
  (written.userToUserInfo === undefined || written.userToUserInfo.toLowerCase() === (data.userToUserInfo ?? ''));

export function writeData(context: Context, { call, seat, connection, author }: CallTarget, fields: DataFields): Plan {
  // CallType is a fixed field, and no value is published for "as it is", so the call's own is sent back.
  const callType = callTypeValue(call.type, protocolVersionOf(context));
  const written = dataOf(fields);
  return plan(
    context,
    seat,
    ['SET_CALL_DATA_REQ', { ...fields, ...connectionFields(connection), callType }],
    observeCall(context, call, seat, ({ data }) => containsData(data, written)),
    author && written.wrapUp !== undefined ? { agentId: author, callId: call.id, text: written.wrapUp } : undefined,
  );
}

export const setCallData: Command<CommandInput & { data: CallDataInput }> = (context, input) => {
  const fields = dataFields(input.data);
  return writeData(context, findCall(context, input), fields);
};

export const answerCall: Command<CommandInput> = (context, input) =>
  withOwnConnection(context, findLeg(context, input, inState('ALERTING')), (leg) =>
    plan(
      context,
      leg.party,
      ['ANSWER_CALL_REQ', legFields(context, leg)],
      observeCall(context, leg.call, leg.party, (_, party) => party?.state === 'CONNECT'),
    ),
  );

export const holdCall: Command<CommandInput> = (context, input) => {
  const leg = findLeg(context, input, talking);
  return plan(
    context,
    leg.party,
    ['HOLD_CALL_REQ', legFields(context, leg)],
    observeCall(context, leg.call, leg.party, (_, party) => party?.state === 'HOLD'),
  );
};

export const retrieveCall: Command<CommandInput> = (context, input) => {
  const { call, party, connection } = findLeg(context, input, inState('HOLD'));
  const request = { ...connectionAs('held', connection), agentInstrument: instrumentOf(context, party) };
  return plan(
    context,
    party,
    ['RETRIEVE_CALL_REQ', request],
    observeCall(context, call, party, (_, party) => party?.state === 'CONNECT'),
  );
};

export const hangUp: Command<CommandInput> = (context, input) =>
  withOwnConnection(
    context,
    findLeg(context, input),
    (leg) =>
      plan(
        context,
        leg.party,
        ['CLEAR_CONNECTION_REQ', legFields(context, leg)],
        observeCall(context, leg.call, leg.party, hasLeft),
      ),
    { orCallers: false },
  );

export const clearCall: Command<CommandInput> = (context, input) => {
  const { call, seat, connection } =
    typeof input.callId === 'string' ? findCall(context, input) : targetOf(findLeg(context, input));
  if (isOver(call)) throw apiError('NOT_FOUND', 'That call has ended.');
  if (context.caller.reach && !seatsOf(call).some((other) => mayReach(context, other)))
    throw forbidden('a call that they have left');
  const request = { ...connectionFields(connection), agentInstrument: instrumentOf(context, seat) };
  return plan(context, seat, ['CLEAR_CALL_REQ', request], observeCall(context, call, seat, isOver));
};

export const targetOf = ({ call, party, connection }: Leg): CallTarget => ({
  call,
  seat: party,
  connection,
});

export const deflectCall: Command<CommandInput & { to: string }> = (context, input) =>
  withOwnConnection(context, findLeg(context, input, inState('ALERTING')), (leg) => {
    const request = { ...legFields(context, leg), calledDeviceId: numberFor(context, input.to) };
    const ringsElsewhere = observeCall(
      context,
      leg.call,
      leg.party,
      (call, party) => hasLeft(call, party) || (!party && call.parties.some(({ state }) => state === 'ALERTING')),
    );
    return plan(context, leg.party, ['DEFLECT_CALL_REQ', request], ringsElsewhere);
  });

export const sendDtmf: Command<CommandInput & { digits: string }> = (context, input) => {
  if (!/^[\d*#A-D]+$/.test(input.digits)) throw badInput('digits', 'must be one or more of 0 to 9, *, # and A to D');
  const leg = findLeg(context, input, talking);
  const request = { ...legFields(context, leg), dtmfString: input.digits };
  return plan(
    context,
    leg.party,
    ['SEND_DTMF_SIGNAL_REQ', request],
    observeCall(context, leg.call, leg.party, confirmed),
  );
};

export const releaseCall: Command<CommandInput> = (context, input) => {
  const { call, seat, connection } = findCall(context, input);
  return plan(
    context,
    seat,
    ['RELEASE_CALL_REQ', connectionFields(connection)],
    observeCall(context, call, seat, confirmed),
  );
};

export const reportBadCall: Command<CommandInput> = (context, input) => {
  const { call, seat, connection } = findCall(context, input);
  const request = { ...connectionFields(connection), agentId: seat.agentId };
  return plan(context, seat, ['BAD_CALL_REQ', request], observeCall(context, call, seat, confirmed));
};

const recording =
  (on: boolean): Command<CommandInput> =>
  (context, input) => {
    const leg = findLeg(context, input, talking);
    const type = on ? 'START_NETWORK_RECORDING_REQ' : 'STOP_NETWORK_RECORDING_REQ';
    return plan(
      context,
      leg.party,
      [type, legFields(context, leg)],
      observeCall(context, leg.call, leg.party, (call) => call.recording === on),
    );
  };

export const startRecording = recording(true);
export const stopRecording = recording(false);
