// What a supervisor can do to the agents of their team.
import { run } from './api.js';
import { client } from './client.js';
import { button, element, nameOf } from './dom.js';
import { type AgentFragment, SetStateDocument, SuperviseDocument } from './operations.generated.js';
import { agentLabel, toneOf } from './wallboard.js';

export const membersUnder = (supervisor: AgentFragment, agents: readonly AgentFragment[]): AgentFragment[] =>
  supervisor.isSupervisor && supervisor.extension
    ? agents.filter(({ id, team, extension }) => extension && id !== supervisor.id && team?.id === supervisor.team?.id)
    : [];

export function memberRow(supervisorId: string, member: AgentFragment): HTMLElement {
  const input = { supervisorId, agentId: member.id };
  const supervise = (label: string, action: 'MONITOR' | 'BARGE_IN'): HTMLElement | false =>
    member.state === 'TALKING' &&
    button(label, '', () => run(() => client.request(SuperviseDocument, { input: { ...input, action } })));
  const signOut = (): void =>
    run(() => client.request(SetStateDocument, { input: { ...input, state: 'LOGOUT', force: true } }));
  return element(
    'div',
    'member',
    Object.assign(element('span', `state ${toneOf(member.state)}`, nameOf(member)), {
      title: agentLabel(member.state),
    }),
    supervise('Monitor', 'MONITOR'),
    supervise('Barge', 'BARGE_IN'),
    button('Sign out', '', signOut),
  );
}
