// Reads what Outbound Option, Cisco's dialer, says about a call: its type, and the ECC variables named BA….
import { namedVariableOf } from './call-data.js';
import { isListeningType, isRoutedType } from './call-types.js';
import type { Call, DialerMode } from './call.js';
import type { CallType } from './names.js';

export interface Outbound {
  readonly mode?: DialerMode;
  readonly isReservation: boolean;
  readonly campaign?: string;
  readonly accountNumber?: string;
  readonly firstName?: string;
  readonly lastName?: string;
  readonly utcOffsetMinutes?: number;
}

export const RESPONSE_VARIABLE = 'BAResponse';
export const PREVIEW_RESPONSES = { ACCEPT: 'Accept', REJECT: 'Reject', CLOSE: 'Reject-Close' } as const;
export type PreviewResponse = keyof typeof PREVIEW_RESPONSES;

const BY_LETTER: Partial<Record<string, DialerMode>> = {
  R: 'PREDICTIVE',
  G: 'PROGRESSIVE',
  P: 'PREVIEW',
  D: 'DIRECT_PREVIEW',
  A: 'PERSONAL_CALLBACK',
};

const BY_TYPE: Partial<Record<CallType, DialerMode>> = {
  RESERVATION_PREDICTIVE: 'PREDICTIVE',
  CUSTOMER_PREDICTIVE: 'PREDICTIVE',
  RESERVATION_PREVIEW: 'PREVIEW',
  CUSTOMER_PREVIEW: 'PREVIEW',
  PREVIEW: 'PREVIEW',
  RESERVATION_PREVIEW_DIRECT: 'DIRECT_PREVIEW',
  CUSTOMER_PREVIEW_DIRECT: 'DIRECT_PREVIEW',
  RESERVATION_CALLBACK: 'CALLBACK',
  CUSTOMER_CALLBACK: 'CALLBACK',
  RESERVATION_PERSONAL_CALLBACK: 'PERSONAL_CALLBACK',
  CUSTOMER_PERSONAL: 'PERSONAL_CALLBACK',
};

const variable = ({ data }: Pick<Call, 'data'>, name: string): string | undefined =>
  namedVariableOf(data, name, undefined)?.trim() || undefined;
const modeOfLetter = (call: Call): DialerMode | undefined => BY_LETTER[variable(call, 'BAStatus')?.charAt(0) ?? ''];
const dialsAhead = (mode: DialerMode | undefined): boolean => mode === 'PREDICTIVE' || mode === 'PROGRESSIVE';

/** A reservation may have the type of a routed call, and then only its BAStatus tells it from a customer's call. */
export function isReservation(call: Call): boolean {
  if (call.type?.startsWith('RESERVATION')) return true;
  // A dialer's customer who is routed on to another agent has that type and BAStatus too, and has a fixed contact.
  if (call.contact?.isFixed) return false;
  return isRoutedType(call.type) && modeOfLetter(call) !== undefined;
}

/** A side call is one that the switch adds for its own purposes, such as monitoring, beside the agent's real call. */
export const isSideCall = (call: Call): boolean =>
  isListeningType(call.type) || call.type === 'PLAY_AGENT_GREETING' || isReservation(call);

/** BAStatus counts too, because a transfer changes the call's type and keeps that variable. */
export const isDialerCall = (call: Call): boolean =>
  call.contact?.dialerMode !== undefined ||
  (call.type !== undefined && /^(RESERVATION|CUSTOMER_|PREVIEW)/.test(call.type)) ||
  variable(call, 'BAStatus') !== undefined;

/** Progressive and predictive calls share their types, so BAStatus or the `earlier` mode must tell them apart. */
export function modeOf(call: Call, earlier = call.contact?.dialerMode): DialerMode | undefined {
  const typed = call.type && BY_TYPE[call.type];
  if (typed && !dialsAhead(typed)) return typed;
  return modeOfLetter(call) ?? earlier ?? typed;
}

/** Whether two calls can be about one customer of the dialer. Either may lack a variable. */
export const isSameRecord = (a: Call, b: Call): boolean =>
  ['BACampaign', 'BAAccountNumber'].every(
    (name) => new Set([a, b].flatMap((call) => variable(call, name) ?? [])).size < 2,
  );

/** The texts come from `data`, which is as much of the call's own as the reader may see. */
export function outboundOf(call: Call, data = call.data): Outbound | undefined {
  if (!isDialerCall(call)) return undefined;
  // A value without a comma is ignored, because one guide says that it may be the dialer's own name.
  const [, lastName, firstName] = /^([^,]*),(.*)$/.exec(variable({ data }, 'BABuddyName') ?? '') ?? [];
  const offset = Number(/^[+-]?\d+$/.exec(variable({ data }, 'BATimeZone') ?? '')?.[0]);
  return {
    mode: modeOf(call),
    isReservation: isReservation(call),
    campaign: variable({ data }, 'BACampaign'),
    accountNumber: variable({ data }, 'BAAccountNumber'),
    firstName: firstName?.trim() || undefined,
    lastName: lastName?.trim() || undefined,
    utcOffsetMinutes: Math.abs(offset) <= 24 * 60 ? offset || 0 : undefined,
  };
}

/** A reservation that shows its agent the customer before the dialer calls. */
export function isPreview(call: Call): boolean {
  const mode = isReservation(call) ? modeOf(call) : undefined;
  return mode !== undefined && !dialsAhead(mode) && !dialsAhead(modeOfLetter(call));
}

export const responseOn = (call: Call): string | undefined => variable(call, RESPONSE_VARIABLE);

/** The responses that a preview allows. Empty for any other call, and once the agent has responded. */
export function previewResponses(call: Call): PreviewResponse[] {
  if (!isPreview(call) || /^(accept|reject|skip)/i.test(responseOn(call) ?? '')) return [];
  return modeOf(call) === 'PERSONAL_CALLBACK' ? ['ACCEPT', 'REJECT'] : ['ACCEPT', 'REJECT', 'CLOSE'];
}
