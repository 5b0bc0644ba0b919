// Our client through a proxy that drops, stalls, delays and cuts, while the gateway restarts and tokens change.
import WebSocket from 'ws';
import { store } from '../../src/history/database/writes.js';
import { Random } from '../../src/simulator/centre/random.js';
import { Client } from '../support/client.js';
import { callRecord, connectTo, newDatabase } from '../support/database.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { inSeconds, issuerFor } from '../support/issuer.js';
import { AGENTS, byId, clientOf, collected, RECORDS, watched } from '../support/our-client.js';
import { FaultyProxy } from '../support/proxy.js';
import { seeds, shortOrLong } from '../support/runs.js';
import { until } from '../support/wait.js';

const FAULTS = shortOrLong(10, 1_000);
const SILENCE_MS = 300;
/** Timers run late on a busy machine. */
const SLACK_MS = 3_000;
const SET_STATE = 'mutation ($input: SetAgentStateInput!) { setAgentState(input: $input) { settled } }';

test.each(seeds(1, 1))(
  `through ${FAULTS} faults, no mutation runs twice, events come once, and a synced list is right (seed %i)`,
  async (seed) => {
    const random = new Random(seed * 15_485_863);
    const [issuer, history] = [await issuerFor(), await newDatabase()];
    const simulator = await simulatorFor({ seed, callsPerSecond: 3, wrapUpSeconds: 1 });
    simulator.makeAvailable('1001');
    const reasons = [];
    simulator.on(
      'request',
      ({ type, fields }) => type === 'SET_AGENT_STATE_REQ' && reasons.push(fields.eventReasonCode),
    );
    const start = async () => {
      const { gateway } = await gatewayFor({
        ...issuer.options,
        cti: simulator.address,
        history,
        jwtClockSkew: 0,
        maxCommandsPerSecond: 10_000,
      });
      return { gateway, api: new Client(gateway.url, await issuer.token()) };
    };
    let { gateway, api } = await start();
    const proxy = await FaultyProxy.to(new URL(gateway.url).host);
    const database = await connectTo(history);

    const tokenFaults = [];
    let team = '5001';
    const token = () =>
      tokenFaults.shift()?.() ?? issuer.token({ agent_id: '1001', team_ids: [team], exp: inSeconds(2) });
    const sockets = new Set();
    let teamOfSocket;
    class Counted extends WebSocket {
      constructor(...args) {
        super(...args);
        sockets.add(this.on('close', () => sockets.delete(this)));
      }
      send(text) {
        const [, claims] = /"Bearer [^.]+\.([^.]+)/.exec(text) ?? [];
        if (claims) [teamOfSocket] = JSON.parse(Buffer.from(claims, 'base64url')).team_ids;
        super.send(text);
      }
    }
    const client = clientOf(`http://${proxy.address}/graphql`, {
      token,
      silenceMs: SILENCE_MS,
      timeoutMs: 10_000,
      webSocketImpl: Counted,
    });
    const list = watched(client.watch(AGENTS));
    const records = collected(client.events(RECORDS, {}, { after: 'oldest' }));
    const changes = collected(client.events(AGENTS));

    const faults = [
      () => proxy.silence(random.pick([0, 1, undefined])),
      () => proxy.stall(),
      () => proxy.heal(),
      () =>
        proxy.pipes.forEach(
          (pipe) => (pipe.delayMs ??= random.chance(0.5) ? random.between(10, 2 * SILENCE_MS) : undefined),
        ),
      () => (random.chance(0.5) ? proxy.reset() : proxy.cutMidFrame(random.pick([0, 1]), random.next())),
      () => {
        team = random.pick(['5001', '5002', '5003']);
        if (!tokenFaults.length)
          tokenFaults.push(
            random.pick([() => new Promise(() => undefined), () => Promise.reject(new Error('offline'))]),
          );
      },
      () => {
        // The client must not send the first, and the gateway refuses the second. Expired tokens would end the loops.
        const junk = [() => '<html>\n502\n</html>', () => 'Bad Gateway'];
        if (!tokenFaults.length) tokenFaults.push(random.pick(junk), random.pick(junk));
      },
      async () => {
        await gateway.close();
        ({ gateway, api } = await start());
        proxy.target = new URL(gateway.url).host;
      },
    ];
    const isRightOrSaysNot = async () => {
      const { agents } = await api.data(
        '{ agentState(agentId: "1001") { state } agents { nodes { id state team { id } } } }',
      );
      const due = agents.nodes.filter(({ id, team }) => id === '1001' || team.id === teamOfSocket);
      if (list.now().synced) expect(byId(list.now().items)).toEqual(due.map(({ id, state }) => ({ id, state })));
    };

    const outcomes = [];
    for (let step = 1; step <= FAULTS; step++) {
      const input = { agentId: '1001', state: 'NOT_READY', reasonCode: step };
      const mutate = () =>
        outcomes.push(
          client.request(SET_STATE, { input }).then(
            () => 'OK',
            ({ code }) => code,
          ),
        );
      // Half the mutations are on their way when the fault strikes.
      const isEarly = random.chance(0.5);
      if (isEarly) await (mutate(), new Promise((resolve) => setTimeout(resolve, random.between(0, 4))));
      await (step <= faults.length ? faults[step - 1] : random.pick(faults))();
      if (!isEarly) mutate();
      simulator.advance(random.between(200, 2_000));
      await store(database, [callRecord(step)]);
      await until(isRightOrSaysNot, SILENCE_MS + SLACK_MS);
      if (random.chance(0.6)) await outcomes.at(-1);
      if (random.chance(0.5)) await list.synced();
      expect([...sockets].filter(({ readyState }) => readyState < WebSocket.CLOSING).length).toBeLessThan(2);
    }

    const codes = await Promise.all(outcomes);
    const timesRun = (step) => reasons.filter((reason) => reason === step).length;
    const allowed = (code) => ({ OK: [1], OUTCOME_UNKNOWN: [0, 1] })[code] ?? [0];
    expect(
      codes.flatMap((code, at) =>
        allowed(code).includes(timesRun(at + 1)) ? [] : `${at + 1}: ${code}, run ${timesRun(at + 1)} times`,
      ),
    ).toEqual([]);
    const done = reasons.filter((reason) => codes[reason - 1] === 'OK');
    expect([done, done.length > FAULTS / 2]).toEqual([done.toSorted((a, b) => a - b), true]);
    const ownRecords = () => records.flatMap(({ record }) => (/^\d+$/.test(record.id) ? Number(record.id) : []));
    await until(() => expect(ownRecords()).toEqual(codes.map((_, at) => at + 1)));
    const cursors = changes.flatMap(({ kind, cursor }) => (kind === 'CHANGED' ? [cursor.split('.')] : []));
    expect(
      cursors.filter(([run, count], at) => run === cursors[at - 1]?.[0] && count - cursors[at - 1][1] <= 0),
    ).toEqual([]);
    expect([cursors.length > FAULTS, list.states.filter(({ error }) => error).length > FAULTS / 8]).toEqual([
      true,
      true,
    ]);
    if (shortOrLong(false, true))
      console.log(codes.reduce((counts, code) => ({ ...counts, [code]: (counts[code] ?? 0) + 1 }), {}));

    await list.synced();
    client.close();
    await Promise.all([records.done, changes.done]);
    await until(() => sockets.size === 0);
  },
  60_000 + FAULTS * 1_000,
);
