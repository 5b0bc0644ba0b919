// Outbound Option: a silent call reserves the agent, and the customer follows on a second one.
import { enums } from '../../cti/values/index.js';
import { newVisit, popScreen } from './account.js';
import { syncAgentState } from './agents.js';
import { dataWith } from './call-data.js';
import { announceBegin, announceData, announceDelivered, announceEstablished } from './call-events.js';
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

export interface DialerRecord {
  readonly mode?: DialerMode;
  readonly number?: string;
  readonly utcOffsetMinutes?: number;
}

const DIALER_PORT = '7770001';
/** The dialled number of the routing script that reserves an agent. */
const SCRIPT_NUMBER = '7772000';
const NAMES = ['Rivera,Sam', 'Okafor,Dana', 'Lindqvist,Noor'];
const CUSTOMER_ANSWERS_MS = 1_000;
const PREVIEW_TIMEOUT_MS = 600_000;

function recordOf(
  world: World,
  number: string,
  { utcOffsetMinutes = -300 }: DialerRecord,
): (letter: string) => CallData {
  const serial = world.nextSerial();
  const variables = {
    BACampaign: 'Renewals',
    BADialedListID: String(serial),
    BAAccountNumber: `ACC-${100_000 + (serial % 900_000)}`,
    BABuddyName: NAMES[serial % NAMES.length] ?? '',
    BATimeZone: (utcOffsetMinutes < 0 ? '-' : '+') + String(Math.abs(utcOffsetMinutes)).padStart(5, '0'),
  };
  const dialedNumber = world.has('script-numbers') ? SCRIPT_NUMBER : number;
  return (letter) => {
    const named = Object.entries({ ...variables, BAStatus: `${letter}O` });
    return dataWith(world, { dialedNumber, namedVariables: named.map(([name, value]) => ({ name, value })) });
  };
}

/** Where DialedNumber is a script's, the customer's number follows the call's beginning in an update. */
function begin(world: World, leg: Leg): void {
  const { call } = leg;
  announceBegin(world, leg);
  if (!world.has('script-numbers')) return;
  const fields = { customerPhoneNumber: call.visit?.number };
  call.data = dataWith(world, fields, call.data);
  announceData(world, call, fields);
}

function connectCustomer(world: World, reserved: Leg, phone: Phone, mode: DialerMode, data: CallData): void {
  if (!isLive(reserved)) return;
  if (!phone.agent || phone.legs.size > 1) return clearCall(world, reserved.call);
  const { visit } = reserved.call;
  const number = visit?.number ?? '';
  if (mode === 'DIRECT_PREVIEW' || world.has('reservation-ends-first')) clearCall(world, reserved.call);
  const call = createCall(world, { type: MODES[mode][2], data, visit });
  if (mode === 'DIRECT_PREVIEW') {
    call.data = dataWith(world, { dialedNumber: number }, data);
    return void dial(world, call, phone, number);
  }
  addLeg(world, call, number, 'CONNECT', { kind: 'outside' });
  const leg = addLeg(world, call, phone.extension, 'ALERTING', { isRouted: true });
  begin(world, leg);
  ring(world, leg);
  answer(world, leg);
  clearCall(world, reserved.call);
}

/** Returns the agent's leg of the reservation. */
export function reserveForDialer(world: World, phone: Phone, customer: DialerRecord): Leg {
  const { mode = 'PREVIEW' } = customer;
  const [letter, ownType] = MODES[mode];
  const type = world.has('routed-reservations') ? CallType.CALLTYPE_PREROUTE_ACD_IN : ownType;
  const number = customer.number ?? `30355501${String(world.nextSerial() % 80).padStart(2, '0')}`;
  const record = recordOf(world, number, customer);
  const visit = newVisit(world, 'OUTBOUND', number);
  const call = createCall(world, { type, data: record(letter), visit, isReservation: true });
  addLeg(world, call, DIALER_PORT, 'CONNECT', { kind: 'dialer port' });
  const leg = addLeg(world, call, phone.extension, 'ALERTING');
  begin(world, leg);
  announceDelivered(world, leg);
  if (!world.has('ringing-reservations')) {
    leg.state = 'CONNECT';
    call.answered = true;
    announceEstablished(world, leg);
    putOnHold(world, leg);
  }
  syncAgentState(world, phone);

  const connect = (): void => connectCustomer(world, leg, phone, mode, record('C'));
  let isAwaited = mode !== 'PREDICTIVE' && mode !== 'PROGRESSIVE';
  if (isAwaited) popScreen(world, leg);
  call.onResponse = (response) => {
    if (!isAwaited || !/^(Accept|Reject|Reject-Close)$/.test(response)) return;
    isAwaited = false;
    if (response !== 'Accept') clearCall(world, call);
    else if (mode === 'DIRECT_PREVIEW') connect();
    else world.scheduler.after(CUSTOMER_ANSWERS_MS, connect);
  };
  if (isAwaited) world.scheduler.after(PREVIEW_TIMEOUT_MS, () => call.onResponse?.('Reject'));
  else world.scheduler.after(2 * CUSTOMER_ANSWERS_MS, connect);
  return leg;
}
