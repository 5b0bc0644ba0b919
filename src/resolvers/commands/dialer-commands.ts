// An agent answers the dialer by writing one ECC variable.
import { dialerActions } from '../../live/model/actions.js';
import { isOver } from '../../live/model/call.js';
import {
  outboundOf,
  PREVIEW_RESPONSES,
  type PreviewResponse,
  previewResponses,
  RESPONSE_VARIABLE,
} from '../../live/model/dialer.js';
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import type { Maybe } from '../input.js';
import { targetOf, writeData } from './call-commands.js';
import type { Command, CommandInput, Plan } from './run.js';
import { findCall, findLeg, numberFor, type CallTarget } from './targets.js';

const CLASSIFICATIONS = {
  VOICE: 'REX_VOICE',
  ANSWERING_MACHINE: 'REX_ANS_MACHINE',
  FAX: 'REX_FAX',
  INVALID: 'REX_INVALID',
};

const respond = (context: Context, target: CallTarget, value: string): Plan =>
  writeData(context, target, { namedVariables: [{ name: RESPONSE_VARIABLE, value }] });

export const respondToPreview: Command<CommandInput & { response: PreviewResponse }> = (context, input) => {
  const leg = findLeg(context, input, ({ call }) => previewResponses(call).length > 0);
  const possible = previewResponses(leg.call);
  if (!possible.length) throw apiError('BAD_USER_INPUT', 'That call is no preview that awaits its answer.');
  if (!possible.includes(input.response)) throw badInput('response', 'cannot be CLOSE for a personal callback');
  const planned = respond(context, targetOf(leg), PREVIEW_RESPONSES[input.response]);
  return {
    ...planned,
    observe(answer) {
      // The dialer may end the reservation without echoing the answer.
      const payload = planned.observe(answer);
      return payload.call && isOver(payload.call) ? { ...payload, settled: true } : payload;
    },
  };
};

function findCustomerCall(context: Context, input: CommandInput): CallTarget {
  const target = findCall(context, input);
  if (outboundOf(target.call)?.isReservation !== false)
    throw apiError('BAD_USER_INPUT', 'That is no call of the dialer with a customer.');
  return target;
}

export const reclassifyCall: Command<CommandInput & { classification: keyof typeof CLASSIFICATIONS }> = (
  context,
  input,
) => {
  const target = findCustomerCall(context, input);
  if (!dialerActions(target.call).includes('RECLASSIFY'))
    throw apiError('BAD_USER_INPUT', 'Only a direct preview call can be reclassified.');
  return respond(context, target, CLASSIFICATIONS[input.classification]);
};

/** Formats a time as `mmddyyyy hh:mm`, in the customer's time zone. */
const customerTime = (at: number, utcOffsetMinutes: number): string =>
  new Date(at + utcOffsetMinutes * 60_000).toISOString().replace(/^(\d{4})-(\d\d)-(\d\d)T(\d\d:\d\d).*/, '$2$3$1 $4');

export const scheduleCallback: Command<CommandInput & { at: number; number?: Maybe<string> }> = (context, input) => {
  if (input.at <= Date.now()) throw badInput('at', 'must be in the future');
  const number = typeof input.number === 'string' ? numberFor(context, input.number, 'number') : undefined;
  if (number !== undefined && !/^\d{1,20}$/.test(number))
    throw badInput('number', 'must be at most 20 digits, with no +. The option --dial-prefixes can rewrite that');
  const target = findCustomerCall(context, input);
  const offset = outboundOf(target.call)?.utcOffsetMinutes;
  if (offset === undefined)
    throw badInput('at', "cannot be put in the customer's time, since the dialer has given no time zone (BATimeZone)");
  const planned = respond(context, target, `Callback ${customerTime(input.at, offset)}`);
  if (number === undefined) return planned;
  // The number goes first, so that a failure halfway leaves no callback to the wrong one.
  const first = respond(context, target, `P#${number}`);
  return { ...planned, send: (ticket) => first.send(ticket).then(() => planned.send(undefined)) };
};

export const cancelCallback: Command<CommandInput> = (context, input) =>
  respond(context, findCustomerCall(context, input), 'Callback Cancel');
