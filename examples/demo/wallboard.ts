import { byId, duration, element, nameOf, phoneNumber, show, timer, words } from './dom.js';
import type { AgentFragment, AgentState, CallFragment, QueueFragment, TaskFragment } from './operations.generated.js';
import type { Queue } from './queues.js';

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

/** Dims what rests on old figures, and says why when it is pointed at. */
function dimmedIfOld(node: HTMLElement, queues: readonly Queue[]): HTMLElement {
  const problem = queues.find(({ figures }) => figures?.problem)?.figures?.problem;
  node.classList.toggle('old', Boolean(problem));
  return Object.assign(node, { title: problem ?? '' });
}

/** A caller can wait in several queues at once, so their lengths are compared and never added up. */
function callTiles(voiceQueues: readonly Queue[]): HTMLElement[] {
  const figures = voiceQueues.flatMap((queue) => queue.figures ?? []);
  const summary = (
    read: (queue: QueueFragment) => number | null,
    of: (values: number[]) => string | number,
  ): string | number => {
    const values = figures.flatMap((queue) => read(queue) ?? []);
    return values.length ? of(values) : '–';
  };
  const longestQueue = summary(
    ({ now }) => now.routerCallsQNow,
    (lengths) => Math.max(...lengths),
  );
  const longestWait = summary(
    ({ now }) => now.longestRouterCallQNow,
    (waits) => duration(Math.max(...waits)),
  );
  const handled = summary(
    ({ today }) => today.handledCalls,
    (counts) => counts.reduce((sum, count) => sum + count),
  );
  // A real server counts from midnight. The simulator counts from its start, and so leaves out the made-up hours of the reports.
  return [
    tile('Longest call queue', longestQueue),
    tile('Longest call wait', longestWait),
    tile('Calls handled since the start', handled),
  ].map((node) => dimmedIfOld(node, voiceQueues));
}

function queueRow(queue: Queue): HTMLElement {
  const { now, today } = queue.figures ?? {};
  const name = queue.name.replaceAll('_', ' ');
  return dimmedIfOld(row(name, now?.routerCallsQNow, now?.agentsAvail, today?.handledCalls), [queue]);
}

function taskRow({ mediaDomain, agent, state, certainty }: TaskFragment): HTMLElement {
  const label = badge(state);
  if (certainty === 'UNCERTAIN') {
    label.append('?');
    label.classList.add('uncertain');
    label.title = 'This one may be in another state, or over.';
  }
  return row(mediaDomain?.name, nameOf(agent), label);
}

const agentOn = ({ parties }: CallFragment): CallFragment['parties'][number]['agent'] | undefined =>
  parties.find(({ agent, isPassive }) => agent && !isPassive)?.agent;

export function showWallboard({ agents, calls: allCalls, tasks, queues }: Centre): void {
  // The switch also makes calls for greetings, for listening in, and for the way from a queue to the next agent.
  const calls = allCalls.filter((call) => agentOn(call) && call.type !== 'SUPERVISOR_MONITOR');
  const signedIn = agents.filter(({ state }) => state !== 'LOGOUT' && state !== 'UNKNOWN');
  const withTone = (tone: string): number => signedIn.filter(({ state }) => toneOf(state) === tone).length;
  const voiceQueues = queues.filter(({ isVoice }) => isVoice);

  show('tiles', [
    tile('Calls in progress', calls.length),
    tile('Agents free for a call', withTone('ready')),
    ...callTiles(voiceQueues),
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

  show('queues', voiceQueues.map(queueRow));
  show('task-queues', queues.filter(({ isVoice }) => !isVoice).map(queueRow));
  const problem = queues.find(({ figures }) => figures?.problem)?.figures?.problem;
  byId('queue-problem').textContent = problem ? `Dimmed figures are old. ${problem}` : '';
  show(
    'calls',
    calls
      .slice(-MOST_ROWS)
      .reverse()
      .map((call) => {
        return row(
          call.direction === 'INTERNAL' ? 'Internal' : phoneNumber(call.customerNumber),
          nameOf(agentOn(call)),
          badge(call.state),
          timer(call.startedAt),
        );
      }),
    'No calls.',
  );
  show('tasks', tasks.slice(-MOST_ROWS).reverse().map(taskRow), 'No chats or emails.');
}
