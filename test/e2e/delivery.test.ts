import { Random } from '../../src/simulator/centre/random.js';
import { Watcher } from '../support/client.js';
import { expectTruth, gatewayFor, simulatorFor } from '../support/gateway.js';
import * as operations from '../support/operations.generated.js';
import { shortOrLong } from '../support/runs.js';
import { until } from '../support/wait.js';

const ids = (from, count) => Array.from({ length: count }, (_, index) => String(from + index));
const SUBJECTS = {
  call: [
    operations.CallEventsDocument,
    operations.CallsDocument,
    { agentIds: ids(1006, 25), extensions: ids(2006, 25), skillGroupIds: ids(5000, 4), teamIds: ids(5001, 2) },
  ],
  agent: [
    operations.AgentEventsDocument,
    operations.AgentsDocument,
    {
      agentIds: ids(1006, 25),
      teamIds: ids(5001, 2),
      skillGroupIds: ids(5000, 6),
      states: ['AVAILABLE', 'TALKING', 'WORK_READY', 'RESERVED'],
    },
  ],
  task: [
    operations.TaskEventsDocument,
    operations.TasksDocument,
    { agentIds: ids(1006, 25), mediaDomainIds: ids(5000, 2) },
  ],
};

/** Drops its subscription after a random number of events, which is often within a snapshot, and resumes later. */
class Flaky extends Watcher {
  isConnected = false;
  midSnapshotDrops = 0;

  constructor(api, random) {
    super();
    this.field = random.pick(Object.keys(SUBJECTS));
    const [stream, list, choices] = SUBJECTS[this.field];
    const filter = Object.fromEntries(
      Object.entries(choices).flatMap(([name, values]) =>
        random.chance(0.35) ? [[name, values.filter(() => random.chance(0.7))]] : [],
      ),
    );
    Object.assign(this, { api, stream, list, filter });
  }

  connect(budget) {
    this.isConnected = true;
    const stop = this.api.ws.subscribe(
      {
        query: String(this.stream),
        variables: { filter: this.filter, snapshot: true, after: this.events.at(-1)?.cursor },
      },
      {
        next: ({ data }) => {
          if (budget-- <= 0) return;
          this.events.push(Object.values(data)[0]);
          if (budget) return;
          this.midSnapshotDrops += Number(['RESET', 'SNAPSHOT'].includes(this.events.at(-1).kind));
          this.isConnected = false;
          stop();
        },
        error: (error) => (this.error = error),
        complete: () => undefined,
      },
    );
    this.stop = () => ((budget = 0), stop());
  }
}

const RUNS = [
  [2, ['shared-call-ids', 'opaque-connection-ids', 'renumbering', 'event-per-skill-group']],
  [1, []],
  [3, ['consult-call-survives', 'opaque-connection-ids', 'audio-events']],
];
const STEPS = shortOrLong(60, 150);

test.each(shortOrLong(RUNS.slice(0, 1), RUNS))(
  'clients that drop and resume at random end up right, with nothing missed or repeated (seed %i, %j)',
  async (seed, quirks) => {
    const simulator = await simulatorFor({ seed, quirks, agents: 30, callsPerSecond: 2, wrapUpSeconds: 1 });
    const { api } = await gatewayFor({ cti: simulator.address, layouts: 'layouts/simulator-tasks.json' });
    const random = new Random(seed);
    const clients = Array.from({ length: 16 }, () => new Flaky(api, random));
    const steady = clients.map(({ stream, filter }) => api.subscribe(stream, { filter, snapshot: true }));
    await api.caughtUp();

    for (let step = 0; step < STEPS; step++) {
      for (const client of clients)
        if (!client.isConnected && random.chance(0.3)) client.connect(random.pick([1, 2, 3, 5, 20, 60]));
      simulator.advance(random.between(0, 1_500));
      await api.data('{ agentState(agentId: "1001") { state } }');
    }
    for (const client of clients) {
      client.stop();
      client.connect(Infinity);
    }

    await until(() => expectTruth(api, simulator));
    const tasks = (await api.data(operations.TasksDocument)).tasks.nodes;
    expect(tasks.map(({ id, state }) => [id, state]).sort()).toEqual(
      simulator
        .truth()
        .tasks.map(({ id, state }) => [id, state])
        .sort(),
    );
    for (const [index, client] of clients.entries()) {
      const answer = Object.values(await api.data(client.list, { filter: client.filter }))[0].nodes;
      await until(() =>
        expect([client.fold(client.field), steady[index].fold(client.field)]).toEqual([answer, answer]),
      );

      // From its last snapshot on, it has seen exactly what a client that never dropped has.
      const syncedAt = client.events.findLastIndex(({ kind }) => kind === 'SYNCED');
      const position = ({ cursor }) => Number(cursor.split('.').at(-1));
      const expected = () =>
        steady[index].events.filter(
          (event) => event.kind !== 'SYNCED' && position(event) > position(client.events[syncedAt]),
        );
      await until(() => expect(client.events.slice(syncedAt + 1)).toEqual(expected()));
      expect([client.error, client.kinds.filter((kind) => kind === 'SYNCED').length]).toEqual([undefined, 1]);
    }
    expect(clients.reduce((sum, client) => sum + client.midSnapshotDrops, 0)).toBeGreaterThan(5);
    expect(clients.reduce((sum, client) => sum + client.events.length, 0)).toBeGreaterThan(20 * STEPS);
  },
);
