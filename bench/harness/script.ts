// One inbound call as ten frames, each of which gives exactly one event. That is what lets a run prove it lost none.
import { Codec } from '../../dist/cti/codec/codec.js';

export const codec = new Codec();
export const agentIdOf = (index: number): string => String(100_000 + index);
export const extensionOf = (index: number): string => String(200_000 + index);

export const KINDS = [
  'BEGAN',
  'DELIVERED',
  'ESTABLISHED',
  'HELD',
  'RETRIEVED',
  'DATA_UPDATED',
  'CONNECTION_CLEARED',
  'CONNECTION_CLEARED',
  'CLEARED',
  'ENDED',
];

/** What a screen pop or a wallboard asks for. */
export const CALL_EVENTS = `subscription ($filter: CallFilter) { callEvents(filter: $filter) {
  kind cursor at matches device
  call { id connectionCallId state ani dialedNumber data { variables { number value } } parties { device state allowedActions } }
} }`;

export function callFrames(number: number, agent: number): Buffer[] {
  const [extension, ani] = [extensionOf(agent), `2025550${100 + (number % 100)}`];
  const about = {
    peripheralId: 5000,
    peripheralType: 17,
    eventCause: 0xffff,
    connectionCallId: 2 ** 24 + number,
    connectionDeviceId: extension,
  };
  const ecc = [
    { name: 'user.tier', value: 'Gold' },
    { name: 'user.language', value: 'en-GB' },
  ];
  const context = {
    ani,
    dnis: extension,
    dialedNumber: '8005550100',
    callVariable1: `ACC-${number}`,
    callVariable2: 'Late delivery',
    namedVariables: ecc,
  };
  const key = { routerCallKeyDay: 155_000, routerCallKeyCallId: number + 1, routerCallKeySequenceNumber: 0 };
  const parties = {
    callingDeviceId: ani,
    callingDeviceType: 75,
    calledDeviceId: extension,
    skillGroupId: 5000,
    skillGroupNumber: 100,
  };
  const update = {
    newConnectionCallId: about.connectionCallId,
    newConnectionDeviceId: extension,
    callVariable3: `CASE-${number}`,
    namedVariables: ecc,
  };
  return [
    codec.encode('BEGIN_CALL_EVENT', { ...about, ...context, ...key, callType: 2 }),
    codec.encode('CALL_DELIVERED_EVENT', {
      ...about,
      ...context,
      ...parties,
      alertingDeviceId: extension,
      localConnectionState: 2,
    }),
    codec.encode('CALL_ESTABLISHED_EVENT', {
      ...about,
      ...parties,
      answeringDeviceId: extension,
      localConnectionState: 3,
    }),
    codec.encode('CALL_HELD_EVENT', { ...about, holdingDeviceId: extension, localConnectionState: 4 }),
    codec.encode('CALL_RETRIEVED_EVENT', { ...about, retrievingDeviceId: extension, localConnectionState: 3 }),
    codec.encode('CALL_DATA_UPDATE_EVENT', { ...about, ...update, callType: 2 }),
    codec.encode('CALL_CONNECTION_CLEARED_EVENT', {
      ...about,
      connectionDeviceId: ani,
      releasingDeviceId: ani,
      releasingDeviceType: 75,
    }),
    codec.encode('CALL_CONNECTION_CLEARED_EVENT', { ...about, releasingDeviceId: extension }),
    codec.encode('CALL_CLEARED_EVENT', about),
    codec.encode('END_CALL_EVENT', about),
  ];
}

export const CALLS_AT_ONCE = 100;

export interface Step {
  readonly frame: Buffer;
  readonly kind: string;
  readonly agent: number;
}

/** Many calls at a time move in step, so neighbouring events belong to different agents, as in real traffic. */
export function* traffic(agents: number, callsAtOnce = CALLS_AT_ONCE): Generator<Step, never> {
  for (let first = 0; ; first += callsAtOnce) {
    const calls = Array.from({ length: callsAtOnce }, (_, offset) =>
      callFrames(first + offset, (first + offset) % agents),
    );
    for (const [step, kind] of KINDS.entries()) {
      for (const [offset, frames] of calls.entries())
        yield { frame: frames[step] as Buffer, kind, agent: (first + offset) % agents };
    }
  }
}

export const take = (steps: Iterator<Step, never>, count: number): Step[] =>
  Array.from({ length: count }, () => steps.next().value);

/** `kind` is the first field of the selection. */
export function kindIn(payload: Buffer): string {
  const start = payload.indexOf('"kind":"') + '"kind":"'.length;
  return payload.toString('latin1', start, payload.indexOf('"', start));
}
