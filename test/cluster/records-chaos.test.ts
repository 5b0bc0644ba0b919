// Real processes are killed, paused and restarted while the database, the CTI Server and the receiver fail.
// CHAOS_FAULTS sets the number of faults, and CHAOS_SEED their choice.
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../../src/simulator/centre/random.js';
import { CallJudge } from '../support/call-judge.js';
import { Client } from '../support/client.js';
import { connectTo, newPostgres } from '../support/database.js';
import { tempFile, tempFolder } from '../support/files.js';
import { simulatorFor } from '../support/gateway.js';
import { Phones } from '../support/phones.js';
import { startServe } from '../support/process.js';
import { FaultyProxy } from '../support/proxy.js';
import { receiverFor } from '../support/receiver.js';
import { RedisServer } from '../support/redis-server.js';
import { StateJudge } from '../support/state-judge.js';
import { afterTest, until } from '../support/wait.js';

const FAULTS = Number(process.env.CHAOS_FAULTS ?? 14);
const SEED = Number(process.env.CHAOS_SEED ?? 1);
const TICK_MS = 100;
/** A roster gives whole seconds, and a busy machine delays events. */
const SLACK_MS = 2_000;
const LOOK = `{ status { history { problem } } }`;
const CALLS = `{ calls(first: 200) { nodes { connectionCallId parties { agent { id } } } } }`;
const RECORDS = `subscription { callRecordAdded(after: "oldest") { record {
  id callId contactId agentId direction customerNumber outcome partial startedAt endedAt wrapUpSeconds } } }`;

async function replicas() {
  const url = new URL(await newPostgres());
  const [target, proxy] = [url.host, await FaultyProxy.to(url.host)];
  url.host = proxy.address;
  async function withoutDatabase(meanwhile) {
    proxy.target = '127.0.0.1:1';
    proxy.reset();
    await meanwhile();
    proxy.target = target;
  }
  return { count: 2, withoutDatabase, options: { history: url.href, redis: (await RedisServer.start()).url } };
}

async function lone() {
  const history = `${tempFolder()}/calls.db`;
  const { main } = await connectTo(history);
  // SQLite is out of use while another program holds its write lock.
  return { count: 1, withoutDatabase: (meanwhile) => main.transaction().execute(meanwhile), options: { history } };
}

test.each([
  ['replicas on PostgreSQL', replicas],
  ['a lone gateway on SQLite', lone],
])(
  `through ${FAULTS} faults of %s, each call has one record, and the receiver gets them in order`,
  async (name, setUp) => {
    const random = new Random(SEED * 7_919);
    const { count, withoutDatabase, options } = await setUp();
    const simulator = await simulatorFor({
      seed: SEED,
      agents: 25,
      callsPerSecond: 2.5,
      wrapUpSeconds: 2,
      standbyPort: 0,
    });
    const receiver = await receiverFor();
    const config = tempFile(JSON.stringify({ ...options, cti: simulator.address, webhooks: [receiver.webhook()] }));
    const judge = new CallJudge(simulator);
    judge.advance(0);
    const stateJudge = new StateJudge(simulator);
    stateJudge.note();
    const diary = [];
    const all = [];
    let isDatabaseDown = false;

    async function start() {
      const process = await startServe(['--config', config]);
      // An outage lasts, for a gateway, until that gateway can write again.
      const gateway = { ...process, api: new Client(process.url), outageSince: isDatabaseDown ? 0 : undefined };
      all.push(gateway);
      return gateway;
    }
    const gateways = await Promise.all(Array.from({ length: count }, start));
    await Promise.all(gateways.map(({ api }) => api.ready()));
    await until(async () => (await Promise.all(gateways.map(({ api }) => api.metric('subscriptions')))).includes(1));

    let databaseBackAt = 0;
    async function look(gateway) {
      const askedAt = Date.now();
      gateway.isAsked = true;
      try {
        judge.shown(gateway, (await gateway.api.send(CALLS)).data?.calls.nodes ?? [], askedAt);
        const { problem } = (await gateway.api.data(LOOK)).status.history;
        if (!problem && !isDatabaseDown && askedAt > databaseBackAt + 500 && !gateway.isGone)
          gateway.outageSince = undefined;
      } catch {
        // The gateway is gone.
      }
      gateway.isAsked = false;
    }
    const timer = setInterval(() => {
      judge.advance(TICK_MS);
      stateJudge.note();
      for (const gateway of gateways) if (!gateway.isAsked && !gateway.isGone) void look(gateway);
    }, TICK_MS);
    afterTest(() => clearInterval(timer));

    const aWhile = (most) => sleep(random.between(200, most));
    const anyIndex = () => Math.floor(random.between(0, count));
    async function restart(index, signal) {
      gateways[index].isGone = true;
      gateways[index].child.kill(signal);
      await gateways[index].exit;
      await aWhile(1_000);
      gateways[index] = await start();
    }
    const processFaults = {
      kill: () => restart(anyIndex(), 'SIGKILL'),
      async pause() {
        const index = anyIndex();
        const { child } = gateways[index];
        const pause = { from: Date.now(), to: Infinity };
        stateJudge.pauses.push(pause);
        child.kill('SIGSTOP');
        await aWhile(7_000);
        if (count > 1 && random.chance(0.3)) await restart(1 - index, random.pick(['SIGKILL', 'SIGTERM']));
        child.kill('SIGCONT');
        pause.to = Date.now();
      },
      async 'rolling restart'() {
        const first = anyIndex();
        for (let step = 0; step < count; step++) {
          await restart((first + step) % count, 'SIGTERM');
          await gateways[(first + step) % count].api.ready();
        }
      },
      'CTI failover': () => (random.chance(0.5) ? simulator.failOver() : simulator.dropSessions()),
      async 'CTI outage'() {
        simulator.setOpcDown(true);
        await aWhile(3_000);
        simulator.setOpcDown(false);
      },
    };
    // The kinds are dealt like cards, so that a short run meets each.
    const deal =
      (faults, hand = []) =>
      () => {
        if (!hand.length) hand.push(...Object.keys(faults));
        const [kind] = hand.splice(Math.floor(random.between(0, hand.length)), 1);
        diary.push(`${new Date().toISOString()} ${kind}`);
        return faults[kind]();
      };
    const strikeProcess = deal(processFaults);
    const strike = deal({
      ...processFaults,
      async 'long CTI outage'() {
        simulator.setOpcDown(true);
        await sleep(random.between(31_000, process.env.CHAOS_FAULTS ? 60_000 : 32_000));
        simulator.setOpcDown(false);
      },
      async 'database outage'() {
        isDatabaseDown = true;
        for (const gateway of gateways) gateway.outageSince ??= Date.now();
        await withoutDatabase(async () => {
          await aWhile(3_000);
          await strikeProcess();
          await aWhile(1_000);
        });
        isDatabaseDown = false;
        databaseBackAt = Date.now();
      },
      async 'failing receiver'() {
        const status = random.pick([400, 401, 404, 500, 503, undefined]);
        receiver.answer = (_, response) => status ?? void response.destroy();
        await Promise.all([aWhile(3_000), strikeProcess()]);
        receiver.answer = () => 200;
      },
    });
    while (diary.length < FAULTS) {
      await strike();
      await aWhile(2_500);
    }

    await Promise.all(gateways.map(({ api }) => api.ready()));
    simulator.stopTraffic();
    new Phones(simulator).hangUpAll();
    const stream = gateways[0].api.subscribe(RECORDS);
    const { main } = await connectTo(options.history);
    const isExcused = ({ isGone, outageSince }, since) => isGone && since >= outageSince;
    await until(async () => {
      for (const { api } of gateways) expect(await api.metric('history_queued')).toBe(0);
      expect([simulator.truth().calls, await main.selectFrom('ctiOpenCalls').select('id').execute()]).toEqual([[], []]);
      expect([stream.error, stream.error && diary.slice(-3)]).toEqual([undefined, undefined]);
      expect(stream.events).toHaveLength((await main.selectFrom('ctiCalls').select('seq').execute()).length);
      expect(new Set(receiver.taken().map(({ record }) => record.id)).size).toBe(stream.events.length);
    }, 90_000);

    const records = stream.events.map(({ record }) => record);
    const { missing, surplus, ...verdict } = judge.verdict(records, isExcused);
    const partial = records.filter((record) => record.partial).length;
    if (process.env.CHAOS_FAULTS) console.log(name, { ...verdict.counts, partial, processes: all.length });
    const others = surplus.map((one) =>
      records.filter(
        (each) =>
          each.agentId === one.agentId && Math.abs(Date.parse(each.startedAt) - Date.parse(one.startedAt)) < 10_000,
      ),
    );
    const faults = [...missing, ...surplus].map((each) => JSON.stringify(each));
    expect(faults.length ? [...faults, JSON.stringify(others), ...diary] : []).toEqual([]);
    expect(Math.min(verdict.counts.shown, partial)).toBeGreaterThan(FAULTS / 4);

    const states = (await main.selectFrom('ctiAgentStates').selectAll().execute()).map((row) => ({
      ...row,
      startedAt: new Date(row.startedAt).toISOString(),
      endedAt: new Date(row.endedAt).toISOString(),
    }));
    const longestWrapUpMs = ({ agentId, customerNumber }) => {
      const own = [...judge.parts.values()].filter(
        (part) => part.agentId === agentId && part.customerNumber === (customerNumber ?? part.customerNumber),
      );
      return Math.max(0, ...own.map(({ id }) => stateJudge.wrapUpMs.get(id) ?? 0));
    };
    const wasPaused = ({ endedAt, wrapUpSeconds }) =>
      stateJudge.pauses.some(
        ({ from, to }) => Date.parse(endedAt) > from && Date.parse(endedAt) - 1000 * wrapUpSeconds < to,
      );
    const tooLong = records.filter(
      (each) => 1000 * each.wrapUpSeconds > longestWrapUpMs(each) + SLACK_MS && !wasPaused(each),
    );
    const stateFaults = [...stateJudge.faults(states, SLACK_MS), ...tooLong.map((each) => JSON.stringify(each))];
    expect([states.length > 100, stateFaults.length ? [...stateFaults, ...diary] : []]).toEqual([true, []]);

    // A message goes ahead of another only to test a receiver that has just refused that one.
    const idOf = ({ body }) => body.data.callRecordAdded.record.id;
    const { requests } = receiver;
    const tests = new Set(
      requests
        .filter(
          (each, at) =>
            each.status === 200 &&
            requests[at - 1]?.status === 400 &&
            each.id !== requests[at - 1].id &&
            each.at - requests[at - 1].at < 200,
        )
        .map(idOf),
    );
    const arrived = [...new Set(requests.filter(({ status }) => status === 200).map(idOf))];
    const inOrder = (ids) => ids.filter((id) => !tests.has(id));
    expect(inOrder(arrived)).toEqual(inOrder(records.map(({ id }) => id)));
    expect(all.flatMap(({ output }) => output.stdout.match(/.*(set aside|Another gateway).*/g) ?? [])).toEqual([]);
  },
  180_000 + FAULTS * 15_000,
);
