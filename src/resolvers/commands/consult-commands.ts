// Commands on two calls at one phone.
import type { Input } from '../../cti/messages/types.js';
import { enums, nulls } from '../../cti/values/index.js';
import type { Payload } from '../../live/idempotency.js';
import { isOver, partyAt } from '../../live/model/call.js';
import type { Context } from '../context.js';
import { badInput } from '../errors.js';
import { dataFields, type Maybe } from '../input.js';
import { type DialInput, talking } from './call-commands.js';
import { observeCall, observeNewCall } from './observers.js';
import { withOwnConnection } from './ringing.js';
import { type Command, type CommandInput, type Plan, plan } from './run.js';
import { connectionAs, findLeg, findPair, instrumentOf, type Leg, numberFor, type Pair } from './targets.js';

interface PairInput extends CommandInput {
  readonly otherCallId?: Maybe<string>;
}

interface JoinInput extends CommandInput {
  readonly consultCallId?: Maybe<string>;
  readonly to?: Maybe<string>;
}

type JoinRequest = 'TRANSFER_CALL_REQ' | 'CONFERENCE_CALL_REQ';

const activeFields = (context: Context, { connection, party }: Leg): Input<'TRANSFER_CALL_REQ'> => ({
  ...connectionAs('active', connection),
  agentInstrument: instrumentOf(context, party),
});

const isConsultation = ({ active, other }: Pair): boolean => active.call.consultFor?.callId === other.call.id;
const otherIsHeld = ({ active, other }: Pair): boolean =>
  other.party.state === 'HOLD' && active.party.state !== 'HOLD' && active.party.state !== 'ALERTING';

export const consultCall: Command<DialInput> = (context, input) => {
  const call = { ...dataFields(input.data), dialedNumber: numberFor(context, input.to) };
  const leg = findLeg(context, input, talking);
  return plan(
    context,
    leg.party,
    ['CONSULTATION_CALL_REQ', { ...activeFields(context, leg), ...call }],
    observeNewCall(context, leg.party),
  );
};

const untilTalkingOn = (context: Context, { call, party }: Leg): (() => Payload) =>
  observeCall(context, call, party, (_, party) => party?.state === 'CONNECT');

export const alternateCall: Command<PairInput> = (context, input) => {
  const otherRings = ({ active, other }: Pair): boolean => talking(active) && other.party.state === 'ALERTING';
  const { active, other } = findPair(context, input, input.otherCallId, [
    (pair) => otherIsHeld(pair) || otherRings(pair),
  ]);
  return withOwnConnection(context, other, ({ connection }) => {
    const request = { ...activeFields(context, active), ...connectionAs('other', connection) };
    return plan(context, active.party, ['ALTERNATE_CALL_REQ', request], untilTalkingOn(context, other));
  });
};

export const reconnectCall: Command<PairInput> = (context, input) => {
  const { active, other } = findPair(context, input, input.otherCallId, [
    (pair) => otherIsHeld(pair) && isConsultation(pair),
    otherIsHeld,
  ]);
  const request = { ...activeFields(context, active), ...connectionAs('held', other.connection) };
  return plan(context, active.party, ['RECONNECT_CALL_REQ', request], untilTalkingOn(context, other));
};

function joinInOneStep(context: Context, type: JoinRequest, input: JoinInput, to: string): Plan {
  if (typeof input.consultCallId === 'string')
    throw badInput('consultCallId', 'cannot go with `to`, which asks for a single step');
  const leg = findLeg(context, input, talking);
  const request = {
    ...activeFields(context, leg),
    heldConnectionCallId: nulls.NULL_CALL_ID,
    heldConnectionDeviceIdType: enums.ConnectionDeviceIDType.CONNECTION_ID_NONE,
    dialedNumber: numberFor(context, to),
  };
  const observe = observeCall(context, leg.call, leg.party, (call, party) =>
    type === 'TRANSFER_CALL_REQ' ? !party : call.parties.length > leg.call.parties.length,
  );
  return plan(context, leg.party, [type, request], observe);
}

function completeConsultation(context: Context, type: JoinRequest, input: JoinInput): Plan {
  const { store } = context.services;
  const { active, other } = findPair(context, input, input.consultCallId, [
    (pair) => isConsultation(pair) && otherIsHeld(pair),
    isConsultation,
    otherIsHeld,
  ]);
  const request = { ...activeFields(context, active), ...connectionAs('held', other.connection) };
  return plan(context, active.party, [type, request], () => {
    // Either call may be the survivor.
    const calls = [other, active].flatMap(({ call }) => store.call(call.id) ?? []);
    const live = calls.filter((call) => !isOver(call));
    const party = partyAt(live[0], active.party.extension);
    const isJoined = live.length < 2 && (type === 'TRANSFER_CALL_REQ' ? !party : party?.state === 'CONNECT');
    return { call: live[0] ?? calls[0], settled: isJoined };
  });
}

const join =
  (type: JoinRequest): Command<JoinInput> =>
  (context, input) =>
    typeof input.to === 'string'
      ? joinInOneStep(context, type, input, input.to)
      : completeConsultation(context, type, input);

export const transferCall = join('TRANSFER_CALL_REQ');
export const conferenceCall = join('CONFERENCE_CALL_REQ');
