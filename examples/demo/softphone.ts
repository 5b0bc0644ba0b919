import { ClientError } from 'cti-graphql/client';
import { run } from './api.js';
import { client } from './client.js';
import { callCard, typed } from './call-card.js';
import { suggestColleagues } from './colleagues.js';
import { button, byId, element, keepingFocus, markedFor, nameOf, option, show } from './dom.js';
import { updateKeypad } from './keypad.js';
import * as operations from './operations.generated.js';
import type { AgentFragment, CallFragment, RequestedAgentState } from './operations.generated.js';
import { save, saved } from './saved.js';
import { memberRow, membersUnder } from './team.js';
import { agentLabel, type Centre, toneOf } from './wallboard.js';
import { finishNote, sendOldNotes, showWrapUp } from './wrap-up.js';

const picker = byId<HTMLSelectElement>('who');
const reason = byId<HTMLSelectElement>('reason');
const outbound = byId<HTMLInputElement>('outbound');

let shown: { gist: string; agent?: AgentFragment } = { gist: '' };

/** A passive party is only named on a call, as an agent is on the call by which a supervisor listens in. */
const isSeatOf =
  (agentId: string) =>
  (party: CallFragment['parties'][number]): boolean =>
    party.agent?.id === agentId && !party.isPassive;

const STATE_BUTTONS: Partial<Record<RequestedAgentState, string>> = {
  LOGIN: 'Sign in',
  AVAILABLE: 'Go available',
  NOT_READY: 'Not ready',
  LOGOUT: 'Sign out',
};

function setState({ id, extension }: AgentFragment, state: RequestedAgentState): Promise<unknown> {
  const details =
    state === 'LOGIN'
      ? { extension: extension ?? String(Number(id) + 1000), outbound: outbound.checked }
      : { reasonCode: state === 'NOT_READY' ? Number(reason.value) : null };
  return client.request(operations.SetStateDocument, { input: { agentId: id, state, ...details } });
}

const stateButtons = (agent: AgentFragment, isOnCall: boolean): HTMLElement[] =>
  agent.requestableStates.flatMap((state) => {
    const isForLater = isOnCall && state === 'AVAILABLE';
    const label = isForLater ? 'Ready next' : STATE_BUTTONS[state];
    const style = state === 'LOGIN' || (state === 'AVAILABLE' && !isForLater) ? 'primary' : '';
    return label && state !== agent.state && state !== agent.nextState
      ? button(label, style, () => run(() => setState(agent, state)))
      : [];
  });

function showDesk(agent: AgentFragment, own: readonly CallFragment[], members: readonly AgentFragment[]): void {
  const { extension, wrapUpCall } = agent;
  const details = [agentLabel(agent.state), agent.reason, extension && `extension ${extension}`].filter(Boolean);
  show('me', [element('h3', '', nameOf(agent)), element('p', `state ${toneOf(agent.state)}`, details.join(' · '))]);
  show('states', stateButtons(agent, own.length > 0));
  reason.hidden = !agent.requestableStates.includes('NOT_READY');
  byId('dialer-choice').hidden = Boolean(extension);

  const cards = own.flatMap((call) =>
    call.parties.filter(isSeatOf(agent.id)).map((party) => markedFor(call.id, callCard(call, party, own))),
  );
  show(
    'pops',
    cards,
    wrapUpCall ? '' : extension ? 'No call. Dial, or have a customer ring.' : 'Sign in to take calls.',
  );
  updateKeypad(own, agent.id);
  showWrapUp(agent, own.length > 0);
  show(
    'team',
    members.map((member) => markedFor(member.id, memberRow(agent.id, member))),
  );

  byId<HTMLButtonElement>('dial').disabled = !['NOT_READY', 'AVAILABLE'].includes(agent.state) || own.length > 0;
  for (const id of ['ring', 'reserve']) byId(id).hidden = !extension || own.length > 0;
}

export function showSoftphone({ agents, calls }: Centre): void {
  const agent = agents.find(({ id }) => id === picker.value);
  if (!agent) return show('pops', [], agents.length ? `This site has no agent ${picker.value}.` : '');
  const own = calls.filter(({ parties }) => parties.some(isSeatOf(agent.id)));
  const members = membersUnder(agent, agents);
  // Drawing again for someone else's event would swap a button away under the pointer.
  const gist = JSON.stringify([agent, own, members]);
  if (gist === shown.gist) return;

  shown = { gist, agent };
  keepingFocus(byId('softphone'), () => showDesk(agent, own, members));
}

function onSubmit(id: string, command: () => Promise<unknown>): void {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    run(command);
  };
}

async function finishWrapUp(redrawAll: () => void): Promise<void> {
  const callId = await finishNote();
  const { agent } = shown;
  redrawAll();
  // The note may have been for an earlier call than the one that is being wrapped up now.
  if (agent?.wrapUpCall && agent.wrapUpCall.id === callId)
    await setState(agent, agent.state === 'WORK_READY' ? 'AVAILABLE' : 'NOT_READY');
}

/** Only an agent who has signed in for the dialer's calls can get a preview, so any other signs in again. */
async function getPreview(): Promise<void> {
  const { agent } = shown;
  if (!agent) return;
  const reserve = (): Promise<unknown> => client.request(operations.ReserveDocument, { input: { agentId: agent.id } });
  await reserve().catch(async (error: Error) => {
    if (!(error instanceof ClientError) || error.code !== 'BAD_USER_INPUT') throw error;
    outbound.checked = true;
    if (agent.state !== 'NOT_READY') await setState(agent, 'NOT_READY');
    await setState(agent, 'LOGOUT');
    await setState(agent, 'LOGIN');
    await reserve();
  });
}

/** The first click of a double-click changes the buttons, so the second would land on another, such as Hang up. */
function ignoreSecondClick(event: MouseEvent): void {
  const pressed = (event.target as Element).closest('button');
  if (event.detail < 2 || !pressed || pressed.closest('#keys')) return;
  event.preventDefault();
  event.stopPropagation();
}

const CUSTOMER = {
  variables: [
    { number: 1, value: 'ACC-204817' },
    { number: 2, value: 'Late delivery' },
  ],
  namedVariables: [{ name: 'user.tier', value: 'Gold' }],
};

export async function startSoftphone(redraw: () => void): Promise<void> {
  const redrawAll = (): void => {
    shown.gist = '';
    redraw();
  };
  const showSavedReason = (): void => void (reason.value = saved(`reason ${picker.value}`) ?? '0');
  picker.value = saved('agent') ?? picker.value;
  picker.onchange = () => {
    save('agent', picker.value);
    showSavedReason();
    redraw();
  };
  byId('softphone').addEventListener('click', ignoreSecondClick, { capture: true });
  reason.onchange = () => {
    save(`reason ${picker.value}`, reason.value);
    const { agent } = shown;
    if (agent?.state === 'NOT_READY') run(() => setState(agent, 'NOT_READY'));
  };
  onSubmit('dialler', () => client.request(operations.DialDocument, { input: { agentId: picker.value, to: typed() } }));
  onSubmit('wrap-up', () => finishWrapUp(redrawAll));
  setInterval(() => sendOldNotes(redrawAll), 1_000);
  const number = byId('number');
  // Without suggestions a number can still be typed, so a failure needs no message.
  number.onfocus = number.oninput = () => void suggestColleagues(picker.value).catch(console.warn);
  byId('ring').onclick = () =>
    run(() => client.request(operations.RingDocument, { input: { agentId: picker.value, data: CUSTOMER } }));
  byId('reserve').onclick = () => run(getPreview);

  const { reasonCodes, wrapUpReasons } = await client.request(operations.ReasonsDocument);
  reason.append(
    ...reasonCodes.filter(({ state }) => state !== 'LOGOUT').map(({ name, code }) => option(name, String(code))),
  );
  showSavedReason();
  show(
    'notes',
    wrapUpReasons.map((text) => option(text)),
  );
}
