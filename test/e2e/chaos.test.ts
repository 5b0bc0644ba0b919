import { Random } from '../../src/simulator/centre/random.js';
import { QUIRKS } from '../../src/simulator/quirks.js';
import { Client, commandOperation } from '../support/client.js';
import { freePort } from '../support/fake-server.js';
import { expectTruth, gatewayFor, simulatorFor } from '../support/gateway.js';
import { issuerFor } from '../support/issuer.js';
import * as operations from '../support/operations.generated.js';
import { FaultyProxy } from '../support/proxy.js';
import { RedisServer } from '../support/redis-server.js';
import { shortOrLong } from '../support/runs.js';
import { until } from '../support/wait.js';

const FAULTS = Number(process.env.CHAOS_FAULTS ?? shortOrLong(11, 200));
const SEED = Number(process.env.CHAOS_SEED ?? 1);
/** `npm test` needs only Node, so Redis takes part in the long run alone. */
const HAS_REDIS = shortOrLong(false, true);
const AGENTS = ['1001', '1002', '1003', '1004'];
const SETTLED = ['OK', 'CTI_REJECTED', 'CTI_UNAVAILABLE', 'OUTCOME_UNKNOWN', 'NOT_FOUND', 'BAD_USER_INPUT'];

/** Lists the product's running timers by the place that set them. Node lists those of one duration as one resource. */
function watchTimers() {
  const { setTimeout: start, setInterval: repeat } = globalThis;
  const places = new Map();
  const ours = (timer) => {
    const [place] = /(?<=[\\/]src[\\/])[^)]+/.exec(new Error().stack.split('\n')[3]) ?? [];
    if (place) places.set(timer, place);
    return timer;
  };
  Object.assign(globalThis, {
    setTimeout: (...args) => ours(start(...args)),
    setInterval: (...args) => ours(repeat(...args)),
  });
  return {
    running: () => [...places].flatMap(([timer, place]) => (timer._destroyed ? [] : place)).sort(),
    restore: () => Object.assign(globalThis, { setTimeout: start, setInterval: repeat }),
  };
}

test(
  `${FAULTS} faults under traffic lose no command, repeat none, and leave nothing behind (seed ${SEED})`,
  async () => {
    const timers = watchTimers();
    const random = new Random(SEED);
    const quirks = QUIRKS.slice(0, QUIRKS.indexOf('old-masks')).filter(() => random.chance(0.5));
    const simulator = await simulatorFor({
      seed: SEED,
      quirks,
      standbyPort: 0,
      agents: 30,
      callsPerSecond: 2,
      wrapUpSeconds: 1,
    });
    const proxies = await Promise.all(simulator.address.split(',').map(FaultyProxy.to));
    const cti = proxies.map(({ address }) => address).join();
    const issuer = await issuerFor();
    const redis = HAS_REDIS ? await RedisServer.start() : undefined;
    const { gateway, log } = await gatewayFor({
      ...issuer.options,
      jwksRefresh: 0.05,
      redis: redis?.url,
      cti,
      sessions: 2,
      requestTimeout: 1,
      heartbeatInterval: 0.25,
    });
    const api = new Client(gateway.url, await issuer.token());
    for (const agentId of AGENTS)
      await api.command('setAgentState', { agentId, extension: String(Number(agentId) + 1000), state: 'LOGIN' });

    const roles = async () =>
      (await api.data(operations.ReadyDocument)).status.sessions
        .map(({ role }) => role)
        .sort()
        .join();
    const recovered = () =>
      until(
        async () => (await roles()) === 'ACTIVE,REQUESTS,STANDBY' && (await fetch(new URL('/readyz', api.url))).ok,
        60_000,
      );
    const counts = async () => ({
      ctiSockets: proxies[0].pipes.size + proxies[1].pipes.size,
      clientSockets: await api.metric('sockets'),
      subscriptions: await api.metric('subscriptions'),
      inFlight: await api.metric('cti_requests_in_flight'),
      queued: await api.metric('cti_requests_queued'),
    });
    await recovered();
    const before = await until(async () => {
      const now = await counts();
      return now.inFlight === 0 && now;
    });
    // A heartbeat that is on its way has a timer of its own.
    const looks = [];
    for (let look = 0; look < 20; look++) looks.push(await counts().then(timers.running));
    const [timersBefore] = looks.sort((a, b) => a.length - b.length);

    const dashboard = new Client(gateway.url, await issuer.token());
    const streams = [
      dashboard.subscribe(operations.CallEventsDocument, { snapshot: true }),
      dashboard.subscribe(operations.AgentEventsDocument, { snapshot: true }),
    ];
    // Each command carries a mark of its own, by which the server would see a repeat.
    const marks = [];
    simulator.on('request', ({ type, fields }) => {
      if (type === 'MAKE_CALL_REQ' || type === 'SET_CALL_DATA_REQ') marks.push(fields.callVariable9);
      if (type === 'SET_AGENT_STATE_REQ') marks.push(String(fields.eventReasonCode));
    });
    const commands = [];
    const work = async () => {
      simulator.advance(random.between(0, 600));
      const mark = commands.length + 1;
      const data = { variables: [{ number: 9, value: String(mark) }] };
      const [name, more] = random.pick([
        ['makeCall', { to: '2025550100', data }],
        ['setCallData', { data }],
        ['hangUp', {}],
        ['setAgentState', { state: 'NOT_READY', reasonCode: mark }],
      ]);
      const operation = commandOperation(name, { agentId: random.pick(AGENTS), idempotencyKey: String(mark), ...more });
      // A new token each time, so that each is checked against the keys.
      const headers = { authorization: await issuer.token() };
      const outcome = async () =>
        (await (await api.post(...operation, headers)).json()).errors?.[0].extensions.code ?? 'OK';
      commands.push(outcome().then(async (first) => [first, await outcome()]));
      await fetch(new URL('/healthz', api.url));
    };
    const workUntil = (isDone) => until(async () => (await work(), isDone()), 60_000);
    const lines = (start) => log.filter(({ message }) => message.startsWith(start)).length;
    const losses = () => lines('CTI session ended');
    // A replica's status is a moment behind its sessions.
    const hasSession = async () => (await roles()).includes('ACTIVE') && proxies.some(({ pipes }) => pipes.size);
    const everyProxy = (act) => proxies.forEach(act);
    // Counted before a session is seen to be there, since one that has just gone by itself cannot be lost again.
    const loseASession = async (strike) => {
      const known = losses();
      await until(hasSession, 60_000);
      everyProxy(strike);
      await workUntil(() => losses() > known);
    };

    const faults = {
      cutRequest: () => loseASession((proxy) => proxy.cutMidFrame(0, random.next())),
      cutAnswer: () => loseASession((proxy) => proxy.cutMidFrame(1, random.next())),
      reset: () => loseASession((proxy) => proxy.reset()),
      longStall: () => loseASession((proxy) => proxy.stall()),
      shortStall: async () => (everyProxy((proxy) => proxy.stall()), await work(), await work(), work()),
      sideSwitch: () => simulator.failOver(),
      maintenance: () => simulator.maintenance(),
      peripheral: async () => (
        simulator.setPeripheralOnline(false),
        await work(),
        await work(),
        simulator.setPeripheralOnline(true)
      ),
      opcDown: async () => (simulator.setOpcDown(true), await work(), await work(), simulator.setOpcDown(false)),
      busyReload: async () => {
        simulator.setBusy(true);
        await faults.opcDown();
        await work();
        simulator.setBusy(false);
      },
    };
    faults.keyServer = async () => {
      const { fetches } = issuer;
      issuer.fault = random.pick(['error', 'reset', 'nonsense']);
      await workUntil(() => issuer.fetches > fetches);
      await work();
      issuer.fault = undefined;
    };
    const redisFaults = [
      [
        ['CLIENT', 'KILL', 'TYPE', 'normal'],
        ['CLIENT', 'KILL', 'TYPE', 'pubsub'],
      ],
      [
        ['CONFIG', 'SET', 'maxmemory', '1'],
        ['CONFIG', 'SET', 'maxmemory', '0'],
      ],
      [
        ['REPLICAOF', '127.0.0.1', String(await freePort())],
        ['REPLICAOF', 'NO', 'ONE'],
      ],
    ];
    if (redis)
      faults.redis = async () => {
        const [strike, end] = random.pick(redisFaults);
        await until(hasSession, 60_000);
        const [lost, begun] = [lines('This replica no longer leads'), lines('This replica leads')];
        redis.cli(...strike);
        if (strike[0] !== 'CLIENT') await workUntil(() => lines('This replica no longer leads') > lost);
        redis.cli(...end);
        await workUntil(() => lines('This replica leads') > begun);
      };
    const names = Object.keys(faults);
    for (let fault = 0; fault < FAULTS; fault++) {
      await work();
      await faults[fault < names.length ? names[fault] : random.pick(names)]();
      everyProxy((proxy) => proxy.heal());
      // Every other fault or so strikes while the gateway is still recovering from the one before.
      if (random.chance(0.5)) {
        await workUntil(async () => (await fetch(new URL('/readyz', api.url))).ok);
        // The next reload would mend a wrong model, and so hide it.
        await until(() => expectTruth(api, simulator));
      } else await workUntil(hasSession);
    }

    const outcomes = await Promise.all(commands);
    await recovered();
    expect(outcomes.flat().filter((code) => !SETTLED.includes(code))).toEqual([]);
    // Without Redis an outcome can be neither stored nor read. That no command went out twice is checked below.
    const isLost = (codes) => redis && codes.some((code) => code === 'CTI_UNAVAILABLE' || code === 'OUTCOME_UNKNOWN');
    const wasSent = (code) => ['OK', 'CTI_REJECTED', 'OUTCOME_UNKNOWN'].includes(code);
    expect(outcomes.filter(([first, again]) => wasSent(first) && again !== first && !isLost([first, again]))).toEqual(
      [],
    );
    expect(outcomes.map(([first]) => first)).toEqual(expect.arrayContaining(['OK', 'OUTCOME_UNKNOWN']));
    expect(marks.length).toBeGreaterThan(FAULTS);
    expect(new Set(marks).size).toBe(marks.length);

    await until(() => expectTruth(api, simulator));
    await until(async () =>
      expect(streams[0].fold('call')).toEqual((await api.data(operations.CallsDocument)).calls.nodes),
    );
    await until(async () =>
      expect(streams[1].fold('agent')).toEqual((await api.data(operations.AgentsDocument)).agents.nodes),
    );
    expect(dashboard.closeCodes).toEqual([]);
    await dashboard.ws.dispose();
    await until(async () => expect([await counts(), timers.running()]).toEqual([before, timersBefore]));
    await gateway.close();
    await until(() => expect([timers.running(), simulator.sessionCount]).toEqual([[], 0]));
    timers.restore();
  },
  60_000 + FAULTS * 6_000,
);
