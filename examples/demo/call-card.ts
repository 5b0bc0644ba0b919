// One call on the softphone, as its agent sees it.
import { run } from './api.js';
import { client } from './client.js';
import { button, byId, element, nameOf, phoneNumber, timer, words } from './dom.js';
import { toggleKeypad } from './keypad.js';
import * as operations from './operations.generated.js';
import type { CallAction, CallFragment, PreviewResponse } from './operations.generated.js';
import { badge, toneOf } from './wallboard.js';

type Party = CallFragment['parties'][number];
type Target = { callId: string; agentId: string };
type Press = (input: Target, isConsulting: boolean) => unknown;

const HOUR_MS = 3_600_000;

export function typed(): string {
  const text = byId<HTMLInputElement>('number').value.trim();
  if (!text) throw new Error('Type a number first. A colleague is at 2006, and a customer at 2025550123.');
  return text;
}

const respond =
  (response: PreviewResponse): Press =>
  (input) =>
    client.request(operations.RespondDocument, { input: { ...input, response } });

/** In a consultation, transfer and conference complete it. Otherwise they go to the number that is typed. */
const join =
  (document: typeof operations.TransferDocument | typeof operations.ConferenceDocument): Press =>
  (input, isConsulting) =>
    client.request<unknown, { input: object }>(String(document), {
      input: { ...input, to: isConsulting ? null : typed() },
    });

/** DROP_PARTY has a button beside each party instead. */
const ACTIONS: Partial<Record<CallAction, [label: string, press: Press]>> = {
  ANSWER: ['Answer', (input) => client.request(operations.AnswerDocument, { input })],
  HOLD: ['Hold', (input) => client.request(operations.HoldDocument, { input })],
  RETRIEVE: ['Retrieve', (input) => client.request(operations.RetrieveDocument, { input })],
  HANG_UP: ['Hang up', (input) => client.request(operations.HangUpDocument, { input })],
  CONSULT: ['Consult', (input) => client.request(operations.ConsultDocument, { input: { ...input, to: typed() } })],
  TRANSFER: ['Transfer', join(operations.TransferDocument)],
  CONFERENCE: ['Conference', join(operations.ConferenceDocument)],
  SEND_DTMF: ['Tones', toggleKeypad],
  ACCEPT: ['Accept', respond('ACCEPT')],
  REJECT: ['Reject', respond('REJECT')],
  CLOSE: ['Close', respond('CLOSE')],
  RECLASSIFY: [
    'Voicemail',
    (input) =>
      client.request(operations.ReclassifyDocument, { input: { ...input, classification: 'ANSWERING_MACHINE' } }),
  ],
  SCHEDULE_CALLBACK: [
    'Call back in 1 h',
    (input) =>
      client.request(operations.CallBackDocument, {
        input: { ...input, at: new Date(client.now() + HOUR_MS).toISOString() },
      }),
  ],
};

const LABELS: Partial<Record<string, string>> = {
  1: 'Account',
  2: 'Topic',
  3: 'Case',
  'user.tier': 'Tier',
  BAResponse: 'Answer',
};

/** What the dialer is told when an agent reclassifies its call. */
const DIALER_WORDS: Partial<Record<string, string>> = {
  REX_VOICE: 'A person',
  REX_ANS_MACHINE: 'Voicemail',
  REX_FAX: 'A fax',
  REX_INVALID: 'A wrong number',
};

function factsOf({ data, outbound, skillGroup, consultFor, customerNumber, failureCause }: CallFragment): HTMLElement {
  const facts = [
    ['Failed', failureCause && words(failureCause)],
    [consultFor ? 'About' : 'Number', (consultFor ?? outbound) && customerNumber && phoneNumber(customerNumber)],
    ['Campaign', outbound?.campaign],
    ['Account', outbound?.accountNumber],
    ...data.variables.map(({ number, value }) => [LABELS[number] ?? `Variable ${number}`, value]),
    ...data.namedVariables
      .filter(({ name }) => name in LABELS || !name.startsWith('BA'))
      .map(({ name, value }) => [LABELS[name] ?? name, DIALER_WORDS[value] ?? value]),
    ['Queue', skillGroup?.name?.replaceAll('_', ' ')],
  ];
  return element(
    'dl',
    '',
    ...facts.flatMap(([label, value]) => (value ? [element('dt', '', label), element('dd', '', value)] : [])),
  );
}

/** The call as a whole may be held by someone else while it rings here. */
function stateFor(call: CallFragment, own: Party): string {
  if (call.outbound?.isReservation) return own.allowedActions.includes('ACCEPT') ? 'PREVIEW' : 'RESERVED';
  if (call.type === 'SUPERVISOR_MONITOR') return 'MONITORING';
  return own.state === 'ALERTING' ? 'ALERTING' : own.state === 'HOLD' ? 'HELD' : call.state;
}

const partyName = ({ agent, device }: Party): string => nameOf(agent) || phoneNumber(device);

export function callCard(call: CallFragment, own: Party, ownCalls: readonly CallFragment[]): HTMLElement {
  const target = { callId: call.id, agentId: own.agent?.id ?? '' };
  const others = call.parties.filter((party) => party !== own && !party.isPassive);
  const isConsulting = ownCalls.some(({ id, consultFor }) => id === call.consultFor?.id || consultFor?.id === call.id);
  const held = ownCalls.find(({ id }) => id !== call.id);
  // The two calls of a consultation can be joined only while the first is on hold.
  const waits = isConsulting && !call.consultFor && own.state !== 'HOLD' ? held : undefined;
  const hangUpLast = own.allowedActions.toSorted((a, b) => Number(a === 'HANG_UP') - Number(b === 'HANG_UP'));
  const buttons = hangUpLast.flatMap((action) => {
    const [label, press] = ACTIONS[action] ?? [];
    const joins = action === 'TRANSFER' || action === 'CONFERENCE';
    const act = async (): Promise<unknown> => {
      if (joins && waits) await client.request(operations.RetrieveDocument, { input: { ...target, callId: waits.id } });
      return press?.(target, isConsulting);
    };
    return label ? button(label, action.toLowerCase(), () => run(act)) : [];
  });
  const drops = (own.allowedActions.includes('DROP_PARTY') ? others : []).map((party) =>
    button(`Drop ${partyName(party)}`, 'drop', () =>
      run(() => client.request(operations.DropDocument, { input: { ...target, device: party.device ?? '' } })),
    ),
  );
  const state = stateFor(call, own);
  const isMonitoring = state === 'MONITORING';
  const isConference = others.length > 1;
  const title =
    (!isConference && !call.consultFor && nameOf(call.outbound)) ||
    (isMonitoring ? call.parties.filter((party) => party !== own) : others).map(partyName).join(', ') ||
    phoneNumber(call.customerNumber ?? call.dialedNumber);
  return element(
    'article',
    `pop ${toneOf(state)}`,
    element(
      'header',
      '',
      element('h3', '', title),
      badge(state),
      timer(own.state === 'HOLD' ? own.stateSince : call.startedAt),
    ),
    // With two calls, the buttons of both must stay in sight.
    ownCalls.length < 2 && factsOf(call),
    element('div', 'buttons', ...buttons, ...drops),
  );
}
