import { client } from './api.js';
import { button, byId, element, nameOf, phoneNumber, show, timer } from './dom.js';
import * as operations from './operations.generated.js';
import type { AgentFragment, CallAction, CallFragment, RequestedAgentState } from './operations.generated.js';
import { agentLabel, badge, type Centre, toneOf } from './wallboard.js';

const picker = byId<HTMLSelectElement>('who');
const numberField = byId<HTMLInputElement>('number');

function run(command: () => Promise<unknown>): void {
  const problem = byId('problem');
  problem.textContent = '';
  Promise.resolve()
    .then(command)
    .catch((error: Error) => (problem.textContent = error.message));
}

function typed(): string {
  const digits = numberField.value.replace(/[\s().-]/g, '');
  if (!digits) throw new Error('Type a number first. A colleague is at 2006, and a customer at 2025550123.');
  return digits;
}

type Target = { callId: string; agentId: string };

/** In a consultation, transfer and conference complete it. Otherwise they go to the number that is typed. */
const ACTIONS: Record<CallAction, [label: string, press: (input: Target, isConsulting: boolean) => Promise<unknown>]> =
  {
    ANSWER: ['Answer', (input) => client.request(operations.AnswerDocument, { input })],
    HOLD: ['Hold', (input) => client.request(operations.HoldDocument, { input })],
    RETRIEVE: ['Retrieve', (input) => client.request(operations.RetrieveDocument, { input })],
    HANG_UP: ['Hang up', (input) => client.request(operations.HangUpDocument, { input })],
    CONSULT: ['Consult', (input) => client.request(operations.ConsultDocument, { input: { ...input, to: typed() } })],
    TRANSFER: [
      'Transfer',
      (input, isConsulting) =>
        client.request(operations.TransferDocument, { input: { ...input, to: isConsulting ? null : typed() } }),
    ],
    CONFERENCE: [
      'Conference',
      (input, isConsulting) =>
        client.request(operations.ConferenceDocument, { input: { ...input, to: isConsulting ? null : typed() } }),
    ],
    SEND_DTMF: [
      'Tones',
      (input) => client.request(operations.SendTonesDocument, { input: { ...input, digits: typed() } }),
    ],
  };

const STATE_BUTTONS: Partial<Record<RequestedAgentState, string>> = {
  LOGIN: 'Sign in',
  AVAILABLE: 'Go available',
  NOT_READY: 'Not ready',
  LOGOUT: 'Sign out',
};
const LABELS: Partial<Record<string, string>> = { 1: 'Account', 2: 'Topic', 3: 'Case', 'user.tier': 'Tier' };

function stateButtons(agent: AgentFragment): HTMLElement[] {
  const extension = agent.extension ?? String(Number(agent.id) + 1000);
  return agent.requestableStates.flatMap((state) => {
    const label = state === agent.state || state === agent.nextState ? undefined : STATE_BUTTONS[state];
    const press = (): void =>
      run(() => client.request(operations.SetStateDocument, { input: { agentId: agent.id, extension, state } }));
    return label ? button(label, state === 'LOGIN' || state === 'AVAILABLE' ? 'primary' : '', press) : [];
  });
}

function screenPop(call: CallFragment, agentId: string): HTMLElement {
  const own = call.parties.find(({ agent }) => agent?.id === agentId);
  const others = call.parties
    .filter((party) => party !== own)
    .map(({ agent, device }) => nameOf(agent) || phoneNumber(device));
  const facts = [
    ...call.data.variables.map(({ number, value }) => [LABELS[number] ?? `Variable ${number}`, value]),
    ...call.data.namedVariables.map(({ name, value }) => [LABELS[name] ?? name, value]),
    ...(call.skillGroup ? [['Queue', call.skillGroup.name]] : []),
  ];
  const isConsulting = own?.state === 'HOLD' || call.consultFor !== null;
  const buttons = (own?.allowedActions ?? []).map((action) => {
    const [label, press] = ACTIONS[action];
    return button(label, action.toLowerCase(), () => run(() => press({ callId: call.id, agentId }, isConsulting)));
  });
  return element(
    'article',
    `pop ${toneOf(call.state)}`,
    element('header', '', badge(call.state), timer(call.startedAt)),
    element('h3', '', others.join(', ') || phoneNumber(call.dialedNumber)),
    element('dl', '', ...facts.flatMap(([label, value]) => [element('dt', '', label), element('dd', '', value)])),
    element('div', 'buttons', ...buttons),
  );
}

let shown = '';

export function showSoftphone({ agents, calls }: Centre): void {
  const agent = agents.find(({ id }) => id === picker.value);
  const own = calls.filter(({ parties }) => parties.some((party) => party.agent?.id === picker.value));
  // Drawing again for someone else's event would swap a button away under the pointer.
  const gist = JSON.stringify([agent, own]);
  if (!agent || gist === shown) return;
  shown = gist;

  const where = agent.extension ? ` · extension ${agent.extension}` : '';
  show('me', [
    element('h3', '', nameOf(agent)),
    element('p', `state ${toneOf(agent.state)}`, agentLabel(agent.state), where),
  ]);
  show('states', stateButtons(agent));
  show(
    'pops',
    own.map((call) => screenPop(call, agent.id)),
    agent.extension ? 'No call. Dial, or have a customer ring.' : 'Sign in to take calls.',
  );
  byId<HTMLButtonElement>('dial').disabled = agent.state !== 'NOT_READY' || own.length > 0;
  byId<HTMLButtonElement>('ring').disabled = !agent.extension || own.length > 0;
}

export function startSoftphone(redraw: () => void): void {
  picker.onchange = redraw;
  byId('dialler').onsubmit = (event) => {
    event.preventDefault();
    run(() => client.request(operations.DialDocument, { input: { agentId: picker.value, to: typed() } }));
  };
  const data = {
    variables: [
      { number: 1, value: 'ACC-204817' },
      { number: 2, value: 'Late delivery' },
    ],
    namedVariables: [{ name: 'user.tier', value: 'Gold' }],
  };
  byId('ring').onclick = () =>
    run(() => client.request(operations.RingDocument, { input: { agentId: picker.value, data } }));
}
