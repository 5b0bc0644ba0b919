import { Random } from '../../src/simulator/centre/random.js';

import { SocketClient } from '../support/client.js';
import { bothViews, gatewayFor, simulatorFor } from '../support/gateway.js';
import * as operations from '../support/operations.generated.js';
import { seeds } from '../support/runs.js';
import { randomServer } from '../support/servers.js';
import { DESKS, Shift, SUPERVISOR } from '../support/shift.js';
import { until } from '../support/wait.js';

const STEPS = 36;
const PRECISION_QUEUE = '5003';
const SEEDS = seeds(5, 500);

function serverFor(seed) {
  const server = randomServer(seed);
  // With neither rosters nor a configuration, nothing tells of an agent who stays in one state.
  return server.hasRosters || server.isConfigured ? server : serverFor(seed + 1_000_000);
}

function administer(simulator, random, desks) {
  const { id } = random.pick(desks.filter(({ id }) => id !== SUPERVISOR && id !== '1020'));
  const changes = {
    add: () => simulator.addAgent({ teamId: '5001' }),
    delete: () => id > SUPERVISOR && simulator.deleteAgent(id),
    move: () => simulator.moveAgent(id, random.pick(['5000', '5001'])),
    reskill: () => simulator.reskillAgent(id, [random.pick(['5000', '5001', '5002']), '5003', '5004', '5005']),
  };
  const change = random.pick(Object.keys(changes));
  changes[change]();
  return change;
}

/** Lifting the handset counts as INTERNAL in the API and as no call in the simulator. Neither has a customer. */
const customersOf = (calls) =>
  calls
    .map(
      ({ direction, customerNumber }) => `${direction === 'INTERNAL' ? '' : (direction ?? '')} ${customerNumber ?? ''}`,
    )
    .sort();

const done = new Set();

test.each(SEEDS)(
  'on a server with random quirks, the model is the truth and what it offers works (seed %i)',
  async (seed) => {
    const random = new Random(seed * 7919);
    const { quirks, hasRosters, isConfigured, options } = serverFor(seed);
    const simulator = await simulatorFor({ seed, quirks, agents: 20, callsPerSecond: 1.5, wrapUpSeconds: 3 });
    const { gateway, log } = await gatewayFor({ cti: simulator.address, ...options });
    const api = new SocketClient(gateway.url);
    const filter = { teamIds: ['5000'] };
    const streams = [
      [api.subscribe(operations.CallEventsDocument, { snapshot: true }), 'call', operations.CallsDocument],
      [
        api.subscribe(operations.CallEventsDocument, { snapshot: true, filter }),
        'call',
        operations.CallsDocument,
        filter,
      ],
      [api.subscribe(operations.AgentEventsDocument, { snapshot: true }), 'agent', operations.AgentsDocument],
    ];
    const shift = new Shift(api, simulator, random, hasRosters);
    await shift.signIn();

    // No event has named the precision queue of an agent whose state has not changed.
    const isComparable = (id) => id !== PRECISION_QUEUE || !quirks.includes('precision-queues-in-events');
    // Under a shared number, the events may not say which call has ended. Then only a snapshot can.
    const needsSnapshots = quirks.includes('shared-call-ids');
    const look = () => (needsSnapshots ? until(lookOnce, 5_000) : lookOnce());

    /** The server's answer comes behind its events, so one look after it must show the truth. */
    async function lookOnce() {
      await api.data('{ agentState(agentId: "1001") { state } }');
      const [shown, truth, { desks }] = await bothViews(api, simulator, DESKS);
      if (!hasRosters) for (const agent of truth.agents) agent.teamId = undefined;
      const { calls, skillGroupIds } = simulator.truth();
      const numbers = (list) => list.map(({ connectionCallId }) => connectionCallId).sort();
      for (const { id, extension, calls: own, skillGroups } of desks.nodes) {
        const atPhone = calls.filter(({ extensions }) => extensions.includes(extension));
        shown[id] = {
          calls: extension && numbers(own),
          skills:
            isConfigured &&
            skillGroups
              .map(({ id }) => id)
              .filter(isComparable)
              .sort(),
        };
        truth[id] = {
          calls: extension && numbers(atPhone),
          skills: isConfigured && skillGroupIds[id].filter(isComparable).sort(),
        };
      }
      // These agents signed in after the gateway began, so it has seen the whole of each call that they set up or took.
      for (const { id, extension, calls: own } of desks.nodes.filter(
        ({ id, extension }) => id < SUPERVISOR && extension,
      )) {
        const atPhone = calls.filter(({ extensions }) => extensions.includes(extension));
        shown[id].customers = customersOf(own);
        truth[id].customers = customersOf(atPhone);
      }
      // Jest's own comparison would take most of the run.
      if (JSON.stringify(shown) !== JSON.stringify(truth)) expect(shown).toEqual(truth);
      return desks.nodes;
    }

    try {
      for (let step = 0; step < STEPS; step++) {
        simulator.advance(random.between(0, 1_200));
        const desks = await look();
        if (isConfigured && random.chance(0.08)) done.add(administer(simulator, random, desks));
        else await shift.step(desks);
      }
      await look();
      for (const [stream, field, list, filter] of streams) {
        const { nodes } = Object.values(await api.data(list, { filter }))[0];
        await until(() => expect(stream.fold(field)).toEqual(nodes));
      }
      // Nothing happens in this outage, so the snapshots after it have nothing to correct.
      simulator.setOpcDown(true);
      simulator.setOpcDown(false);
      await streams[2][0].event('SYNCED', 1);
      await look();
      const corrections = log.filter(({ differences, level }) => differences && !(needsSnapshots && level === 'warn'));
      expect(corrections).toEqual([]);
    } catch (error) {
      error.message += `\n\nWith ${quirks.join(' ')}\nAfter:\n${shift.diary.slice(-12).join('\n')}`;
      throw error;
    }
    for (const kind of shift.done) done.add(kind);
  },
);

test('those runs have done everything that they are meant to try', () => {
  const meant = [
    ...['withheld', 'route point', 'superviseCall', 'completed TRANSFER', 'completed CONFERENCE', 'setCallData'],
    ...['dialer', 'respondToPreview', 'dropParty'],
    ...['add', 'delete', 'move', 'reskill'],
  ];
  expect(meant.filter((kind) => !done.has(kind))).toEqual([]);
});
