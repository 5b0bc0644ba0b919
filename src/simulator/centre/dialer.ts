// Outbound Option: a silent call reserves the agent, and the customer follows on a second one.
import { enums } from '../../cti/values/index.js';
import { followPhone } from './agents.js';
import { dataWith } from './call-data.js';
import { announceBegin, announceDelivered, announceEstablished } from './call-events.js';
import { answer, dial } from './calls.js';
import { addLeg, clearCall, createCall, isLive, putOnHold, ring } from './legs.js';
import type { CallData, Leg, Phone, World } from './world.js';

const { CallType } = enums;

/** Each mode's letter in BAStatus, and the types of its two calls. No letter is published for a callback. */
const MODES = {
  PREVIEW: ['P', CallType.RESERVATION_PREVIEW, CallType.CUSTOMER_PREVIEW],
  PREDICTIVE: ['R', CallType.RESERVATION_PREDICTIVE, CallType.CUSTOMER_PREDICTIVE],
  DIRECT_PREVIEW: ['D', CallType.RESERVATION_PREVIEW_DIRECT, CallType.CUSTOMER_PREVIEW_DIRECT],
  PROGRESSIVE: ['G', CallType.RESERVATION_PREDICTIVE, CallType.CUSTOMER_PREDICTIVE],
  CALLBACK: ['P', CallType.RESERVATION_CALLBACK, CallType.CUSTOMER_CALLBACK],
  PERSONAL_CALLBACK: ['A', CallType.RESERVATION_PERSONAL_CALLBACK, CallType.CUSTOMER_PERSONAL],
} as const;
export type DialerMode = keyof typeof MODES;
export const DIALER_MODES = Object.keys(MODES) as DialerMode[];

export interface Prospect {
  readonly mode?: DialerMode;
  readonly number?: string;
  readonly utcOffsetMinutes?: number;
}

const DIALER_PORT = '7770001';
const NAMES = ['Rivera,Sam', 'Okafor,Dana', 'Lindqvist,Noor'];
const [CUSTOMER_ANSWERS_MS, PREVIEW_TIMEOUT_MS] = [1_000, 600_000];

function recordOf(world: World, { number, utcOffsetMinutes = -300 }: Prospect): (letter: string) => CallData {
  const serial = world.nextSerial();
  const variables = {
    BACampaign: 'Renewals',
    BADialedListID: String(serial),
    BAAccountNumber: `ACC-${100_000 + (serial % 900_000)}`,
    BABuddyName: NAMES[serial % NAMES.length] ?? '',
    BATimeZone: (utcOffsetMinutes < 0 ? '-' : '+') + String(Math.abs(utcOffsetMinutes)).padStart(5, '0'),
  };
  const dialedNumber = number ?? `30355501${String(serial % 80).padStart(2, '0')}`;
  return (letter) => {
    const named = Object.entries({ ...variables, BAStatus: `${letter}O` });
    return dataWith(world, { dialedNumber, namedVariables: named.map(([name, value]) => ({ name, value })) });
  };
}

function connectCustomer(world: World, reserved: Leg, phone: Phone, mode: DialerMode, data: CallData): void {
  if (!isLive(reserved)) return;
  if (!phone.agent || phone.legs.size > 1) return clearCall(world, reserved.call);
  const number = data.texts.dialedNumber ?? '';
  if (mode === 'DIRECT_PREVIEW' || world.has('reservation-ends-first')) clearCall(world, reserved.call);
  const call = createCall(world, { type: MODES[mode][2], data });
  if (mode === 'DIRECT_PREVIEW') return void dial(world, call, phone, number);
  addLeg(world, call, number, 'CONNECT', { kind: 'outside' });
  const leg = addLeg(world, call, phone.extension, 'ALERTING');
  announceBegin(world, leg);
  ring(world, leg);
  answer(world, leg);
  clearCall(world, reserved.call);
}

/** Returns the agent's leg of the reservation. */
export function reserveForDialer(world: World, phone: Phone, prospect: Prospect): Leg {
  const { mode = 'PREVIEW' } = prospect;
  const [letter, type] = MODES[mode];
  const record = recordOf(world, prospect);
  const call = createCall(world, { type, data: record(letter) });
  addLeg(world, call, DIALER_PORT, 'CONNECT', { kind: 'dialer port' });
  const leg = addLeg(world, call, phone.extension, 'ALERTING');
  announceBegin(world, leg);
  announceDelivered(world, leg);
  if (!world.has('ringing-reservations')) {
    leg.state = 'CONNECT';
    call.answered = true;
    announceEstablished(world, leg);
    putOnHold(world, leg);
  }
  followPhone(world, phone);

  const connect = (): void => connectCustomer(world, leg, phone, mode, record('C'));
  let isAwaited = mode !== 'PREDICTIVE' && mode !== 'PROGRESSIVE';
  call.onResponse = (response) => {
    if (!isAwaited || !/^(Accept|Reject|Reject-Close)$/.test(response)) return;
    isAwaited = false;
    if (response !== 'Accept') clearCall(world, call);
    else if (mode === 'DIRECT_PREVIEW') connect();
    else world.agenda.after(CUSTOMER_ANSWERS_MS, connect);
  };
  if (isAwaited) world.agenda.after(PREVIEW_TIMEOUT_MS, () => call.onResponse?.('Reject'));
  else world.agenda.after(2 * CUSTOMER_ANSWERS_MS, connect);
  return leg;
}
