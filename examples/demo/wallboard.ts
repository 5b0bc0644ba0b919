import { duration, element, nameOf, phoneNumber, show, timer, words } from './dom.js';
import type { AgentFragment, AgentState, CallFragment, QueueFragment, TaskFragment } from './operations.generated.js';

export interface Queue {
  readonly name: string;
  readonly figures?: QueueFragment;
}

export interface Centre {
  readonly agents: readonly AgentFragment[];
  readonly calls: readonly CallFragment[];
  readonly tasks: readonly TaskFragment[];
  readonly queues: readonly Queue[];
}

const TONES = {
  talking: 'Talking',
  ringing: 'Ringing',
  held: 'On hold',
  wrap: 'Wrapping up',
  ready: 'Available',
  away: 'Not ready',
};
type Tone = keyof typeof TONES;

const STATE_TONES: Record<string, Tone> = {
  TALKING: 'talking',
  CONNECTED: 'talking',
  ACTIVE: 'talking',
  RESERVED: 'ringing',
  ALERTING: 'ringing',
  OFFERED: 'ringing',
  PREVIEW: 'ringing',
  MONITORING: 'wrap',
  HOLD: 'held',
  HELD: 'held',
  PAUSED: 'held',
  WORK_READY: 'wrap',
  WORK_NOT_READY: 'wrap',
  WRAP_UP: 'wrap',
  AVAILABLE: 'ready',
};
export const toneOf = (state: string): Tone => STATE_TONES[state] ?? 'away';
export const agentLabel = (state: AgentState): string => (state === 'LOGOUT' ? 'Signed out' : TONES[toneOf(state)]);
export const badge = (state: string): HTMLElement =>
  element('span', `badge ${toneOf(state)}`, state === 'ALERTING' ? 'Ringing' : words(state));

const MOST_AGENTS = 120;
const MOST_ROWS = 7;

export const row = (...cells: (HTMLElement | string | number | null | undefined)[]): HTMLElement =>
  element('div', 'row', ...cells.map((cell) => element('span', '', cell ?? '–')));
const tile = (label: string, value: string | number): HTMLElement =>
  element('div', 'card tile', element('b', '', value), label);

export function showWallboard({ agents, calls, tasks, queues }: Centre): void {
  const signedIn = agents.filter(({ state }) => state !== 'LOGOUT' && state !== 'UNKNOWN');
  const withTone = (tone: string): number => signedIn.filter(({ state }) => toneOf(state) === tone).length;
  const figures = queues.flatMap((queue) => queue.figures ?? []);
  const total = (read: (queue: QueueFragment) => number | null): number =>
    figures.reduce((sum, queue) => sum + (read(queue) ?? 0), 0);

  show('tiles', [
    tile('Calls in progress', calls.length),
    tile(
      'Callers waiting',
      total(({ now }) => now.routerCallsQNow),
    ),
    tile('Longest wait', duration(Math.max(0, ...figures.map(({ now }) => now.longestRouterCallQNow ?? 0)))),
    tile('Agents available', withTone('ready')),
    tile(
      'Handled today',
      total(({ today }) => today.handledCalls),
    ),
  ]);

  const tones = Object.entries(TONES);
  show(
    'bar',
    tones.map(([tone]) => {
      const part = element('span', tone);
      part.style.flexGrow = String(withTone(tone));
      return part;
    }),
  );
  show(
    'legend',
    tones.map(([tone, label]) => element('span', tone, `${label} `, element('b', '', withTone(tone)))),
  );
  show(
    'agents',
    signedIn
      .slice(0, MOST_AGENTS)
      .map((agent) =>
        Object.assign(
          element(
            'div',
            `agent ${toneOf(agent.state)}`,
            element('span', '', nameOf(agent) || agent.id),
            timer(agent.stateSince),
          ),
          { title: agentLabel(agent.state) },
        ),
      ),
    'Nobody is signed in.',
  );

  show(
    'queues',
    queues.map(({ name, figures }) =>
      row(
        name.replaceAll('_', ' '),
        figures?.now.routerCallsQNow,
        figures?.now.agentsAvail,
        figures?.today.handledCalls,
      ),
    ),
  );
  show(
    'calls',
    calls
      .slice(-MOST_ROWS)
      .reverse()
      .map((call) => {
        return row(
          call.direction === 'INTERNAL' ? 'Internal' : phoneNumber(call.customerNumber),
          nameOf(call.parties.find(({ agent }) => agent)?.agent),
          badge(call.state),
          timer(call.startedAt),
        );
      }),
    'No calls.',
  );
  show(
    'tasks',
    tasks
      .slice(-MOST_ROWS)
      .reverse()
      .map((task) => row(task.mediaDomain?.name, nameOf(task.agent), badge(task.state))),
    'No chats or emails.',
  );
}
