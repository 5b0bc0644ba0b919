// Seeded shifts of chats and emails. What a dashboard sees is compared with the simulator's own account at each step.
import { Random } from '../../src/simulator/centre/random.js';
import { TASK_COURSES } from '../../src/simulator/centre/tasks.js';
import { ScenarioError } from '../../src/index.js';
import { SocketClient } from '../support/client.js';
import { stoppedClock } from '../support/clock.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { seeds, shortOrLong } from '../support/runs.js';
import { until } from '../support/wait.js';

const AGENTS = ['1001', '1002', '1003'];
const DOMAINS = ['5000', '5001'];
const READINGS = [
  'count-before-pre-call',
  'no-count-events',
  'no-offers',
  'interrupted-tasks',
  'agent-state-before-task-event',
  'event-per-skill-group',
];
const TASK = 'id state certainty mediaDomainId agent { id }';
const EVENTS = `subscription { taskEvents(snapshot: true) { kind matches inferred task { ${TASK} } } }`;
const STEP_KINDS = ['OFFERED', 'STARTED', 'PAUSED', 'RESUMED', 'WRAPPED_UP', 'ENDED'];

/** The kinds of event that tell of these states, in order. */
const kindsFor = (states) =>
  states.map((state, index) => {
    if (state === 'ACTIVE') return states[index - 1] === 'PAUSED' ? 'RESUMED' : 'STARTED';
    return state === 'WRAP_UP' ? 'WRAPPED_UP' : state;
  });

async function playShift({ seed, taskLimit, quirks, hasLayouts = false }) {
  const random = new Random(seed);
  const clock = stoppedClock();
  const simulator = await simulatorFor({ agents: 5, standbyPort: 0, wrapUpSeconds: 0, taskLimit, quirks });
  for (const agentId of AGENTS) simulator.makeAvailable(agentId);
  const layouts = hasLayouts ? 'layouts/simulator-tasks.json' : undefined;
  const { gateway, log } = await gatewayFor({ cti: simulator.address, layouts });
  const api = new SocketClient(gateway.url);
  const stream = await api.watch(EVENTS);
  /** The tasks that were routed while the gateway listened, and those that lived in a gap in its events. */
  const [seen, inGap] = [new Set(), new Set()];
  const loads = () => log.filter(({ message }) => message === 'Live model loaded').length;
  let certainSightings = 0;
  let isVoiceOnline = true;
  // A task with no pre-call event and no event for its count leaves no trace at all, as docs/dashboards.md warns.
  const isTraceless = (course) => course === 'unrouted' && quirks.includes('no-count-events') && !hasLayouts;
  const courses = TASK_COURSES.filter((course) => !isTraceless(course));

  const pass = (ms) => (clock.advance(ms), simulator.advance(ms));
  const unlessRefused = (action) => {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof ScenarioError)) throw error;
    }
  };
  function addTask() {
    const course = random.chance(0.6) ? random.pick(['finished', 'paused']) : random.pick(courses);
    const task = { agentId: random.pick(AGENTS), mediaDomainId: random.pick(DOMAINS), course };
    const id = unlessRefused(() => simulator.inboundTask({ ...task, durationSeconds: random.between(2, 12) }));
    return course === 'unrouted' ? undefined : id;
  }
  async function toggleCall() {
    const agentId = random.pick(AGENTS);
    if (simulator.truth().agents.find(({ id }) => id === agentId).state === 'TALKING')
      return simulator.callerHangsUp(agentId);
    simulator.inboundCall({ agentId });
    await until(() => api.command('answerCall', { agentId }));
  }
  async function reloading(action) {
    const before = loads();
    await action();
    await until(() => loads() > before);
  }
  function failOver() {
    const noteLive = () => simulator.truth().tasks.forEach(({ id }) => inGap.add(id));
    noteLive();
    simulator.dropSessions();
    for (let second = random.pick([0, 1, 5, 15]); second > 0; second--) {
      addTask();
      pass(1_000);
      noteLive();
    }
    return simulator.failOver();
  }
  async function toggleVoice() {
    isVoiceOnline = !isVoiceOnline;
    if (isVoiceOnline) await reloading(() => simulator.setPeripheralOnline(true));
    else simulator.setPeripheralOnline(false);
  }

  async function judge() {
    // This answer comes behind the events that the server has sent so far.
    await api.send('{ deviceInfo(extension: "2001") { __typename } }');
    const listed = (await api.data(`{ tasks { nodes { ${TASK} } } }`)).tasks.nodes;
    const account = new Map(simulator.account().tasks.map((task) => [task.id, task]));
    const live = [...account.values()].filter(({ states }) => states.at(-1) !== 'ENDED');
    const certain = listed.filter(({ certainty }) => certainty !== 'UNCERTAIN');
    const faults = [];
    for (const { id, state } of certain)
      if (state !== account.get(id).states.at(-1)) faults.push(`${id} is not ${state}`);
    for (const { id, wasAlone } of live) {
      const isDue = seen.has(id) && !inGap.has(id) && (wasAlone || hasLayouts);
      if (isDue && !certain.some((task) => task.id === id)) faults.push(`${id} should be certain`);
    }
    for (const agentId of AGENTS) {
      for (const domain of DOMAINS) {
        const shown = listed.filter((task) => task.agent.id === agentId && task.mediaDomainId === domain).length;
        const held = live.filter((task) => task.agentId === agentId && task.mediaDomainId === domain);
        // A layout can name one task from a gap as over, after the count has made the gateway give up another.
        const due = held.filter(({ id }) => seen.has(id) && !(hasLayouts && inGap.has(id)));
        if (shown < due.length) faults.push(`${agentId} lacks a task in ${domain}`);
        // A server that keeps a change of the count to itself leaves the gateway with an old count.
        if (shown > held.length && !quirks.includes('no-count-events')) faults.push(`${agentId} has too many`);
      }
    }
    for (const { kind, task } of stream.events)
      if (kind === 'ENDED' && task && live.some(({ id }) => id === task.id)) faults.push(`${task.id} has not ended`);
    expect(faults).toEqual([]);
    certainSightings += certain.length;
    return listed;
  }

  for (let step = 1; step <= shortOrLong(120, 220); step++) {
    const roll = random.next();
    if (step % 50 === 0 && isVoiceOnline) await reloading(failOver);
    else if (roll < (isVoiceOnline ? 0.02 : 0.3)) await toggleVoice();
    else if (roll < 0.1) await toggleCall();
    else if (roll < 0.5 + taskLimit / 12) seen.add(addTask());
    await judge();
    pass(random.pick([100, 500, 1_500]));
    await judge();
  }
  const listed = await judge();
  await until(() => expect(new Set(stream.fold('task'))).toEqual(new Set(listed)));

  const followed = simulator.account().tasks.filter(({ id, wasAlone, states }) => {
    return seen.has(id) && !inGap.has(id) && (wasAlone || hasLayouts) && states[0] !== 'ENDED';
  });
  const stepsOf = (id) => stream.events.filter(({ kind, task }) => task?.id === id && STEP_KINDS.includes(kind));
  await until(() =>
    expect(followed.map(({ id }) => [id, stepsOf(id).map(({ kind, inferred }) => [kind, inferred])])).toEqual(
      followed.map(({ id, states }) => [id, kindsFor(states).map((kind) => [kind, !hasLayouts])]),
    ),
  );
  expect(Math.min(followed.length, certainSightings)).toBeGreaterThan(0);
}

// Each run of 64 seeds has every combination of the readings once.
const SHIFTS = seeds(6, 64).map((seed) => ({
  seed,
  taskLimit: 1 + (seed % 5),
  quirks: READINGS.filter((_, bit) => ((seed * 27) >> bit) & 1),
}));

test.each(SHIFTS)('without layouts, seed $seed, a limit of $taskLimit and $quirks', async (shift) => {
  await playShift(shift);
});

test.each(SHIFTS.slice(0, shortOrLong(2, 16)))(
  'with layouts, seed $seed, a limit of $taskLimit and $quirks',
  async (shift) => {
    await playShift({ ...shift, hasLayouts: true });
  },
);
