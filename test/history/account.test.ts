// Records and screen pops against the simulator's account of what happened, which shares no code with the gateway.

import { Random } from '../../src/simulator/centre/random.js';
import { SocketClient } from '../support/client.js';
import { stoppedClock } from '../support/clock.js';
import { newDatabase } from '../support/database.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { FaultyProxy } from '../support/proxy.js';
import { seeds } from '../support/runs.js';
import { randomServer } from '../support/servers.js';
import { DESKS, Shift } from '../support/shift.js';
import { STATE_FIELDS, StateJudge } from '../support/state-judge.js';
import { until } from '../support/wait.js';

const STEPS = 45;
const AGENT_IDS = Array.from({ length: 12 }, (_, index) => String(1001 + index));
const POPS = `subscription { callEvents { call { customerNumber
  ${AGENT_IDS.map((id) => `pop${id}: screenPop(agentId: "${id}")`).join(' ')} } } }`;
const RECORDS = `query ($from: DateTime) { notes: callSummary(by: WRAP_UP) { wrapUp calls }
  states: agentStateSummary(byAgent: true, filter: { from: $from }) { agentId state reasonCode seconds } callSummary(by: AGENT) { agentId handled } callRecords(first: 1000) { nodes {
  agentId contactId partial direction customerNumber outcome startedAt data { wrapUp }
  ring: ringSeconds talk: talkSeconds hold: holdSeconds wrapUp: wrapUpSeconds } } }`;

/** Keeps the first item for each key. */
const firstOfEach = (items, keyOf) =>
  items.filter((item, index) => items.findIndex((other) => keyOf(other) === keyOf(item)) === index);

/** Names contacts in the order in which they are first met, so that two ways of numbering them can be compared. */
function withContactsNamed(lines) {
  const contacts = [...new Set(lines.flatMap(({ contact }) => contact ?? []))];
  return lines.map(({ text, contact }) => (contact ? `${text} contact ${contacts.indexOf(contact)}` : text));
}

const lineOf = ({ agentId, direction, customerNumber, outcome, note, contact }, { ring, talk, hold, wrapUp }) => ({
  agentId,
  // A colleague who was only consulted has the customer's contact too, but nothing promises that of other calls.
  contact: direction === 'INBOUND' || direction === 'OUTBOUND' ? contact : undefined,
  text: [agentId, direction, customerNumber, outcome, ring, talk, hold, wrapUp, note].map((v) => v ?? '-').join(' '),
});

const stateKey = ({ agentId, state, reasonCode }) => `${agentId} ${state} ${reasonCode || '-'}`;

const done = new Set();

test.each([...new Set([...seeds(2, 500), 78, 123])])(
  "on a server with random quirks, the records, sums and screen pops are the simulator's account (seed %i)",
  async (seed) => {
    const random = new Random(seed * 104_729);
    const { quirks, hasRosters, options } = randomServer(seed);
    const clock = stoppedClock();
    const simulator = await simulatorFor({ seed, quirks, agents: AGENT_IDS.length, wrapUpSeconds: 3 });
    const { gateway } = await gatewayFor({ cti: simulator.address, history: await newDatabase(), ...options });
    const api = new SocketClient(gateway.url);
    const shift = new Shift(api, simulator, random, hasRosters);
    const popEvents = await api.watch(POPS);

    // The server's answer comes behind its events, and a second one behind any snapshot that those have caused.
    const settle = async () => {
      for (let round = 0; round < 3; round++) await api.data('{ agentState(agentId: "1001") { state } }');
    };
    const seconds = new Map();
    const secondsOf = (id) => seconds.get(id) ?? { ring: 0, talk: 0, hold: 0, wrapUp: 0 };
    const [from, stateSeconds] = [new Date(Date.now()), {}];
    const passASecond = async (count = 1) => {
      await settle();
      const { parts, states } = simulator.account();
      for (const { id, phase } of parts)
        if (phase) seconds.set(id, { ...secondsOf(id), [phase]: secondsOf(id)[phase] + count });
      for (const key of states.map(stateKey)) stateSeconds[key] = (stateSeconds[key] ?? 0) + count;
      clock.advance(count * 1_000);
    };

    try {
      await shift.signIn();
      for (let step = 0; step < STEPS; step++) {
        simulator.advance(random.between(0, 1_200));
        await passASecond();
        await shift.step((await api.data(`{ ${DESKS} }`)).desks.nodes);
        await passASecond();
      }
      for (let round = 0; round < 3; round++) {
        shift.phones.hangUpAll();
        await passASecond();
        simulator.advance(4_000);
      }
      // A missed call waits a moment for news of why it ended. The next event shows that the moment is over.
      await passASecond(10);
      simulator.addAgent();
      simulator.makeAvailable('1013');
      await settle();
      await until(async () => !(await api.data('{ status { history { queued } } }')).status.history.queued);
      await api.caughtUp();

      const { parts, pops } = simulator.account();
      const { callRecords, callSummary, notes, states } = await api.data(RECORDS, { from });
      const isJudged = ({ agentId }) => !shift.dialledWhileSignedOut.has(agentId);
      const sorted = (lines) => withContactsNamed(lines.filter(isJudged).sort((a, b) => a.text.localeCompare(b.text)));
      const records = callRecords.nodes.reverse().sort((a, b) => a.startedAt.localeCompare(b.startedAt));
      expect(parts.length).toBeGreaterThan(2);
      expect(
        sorted(records.map((each) => lineOf({ ...each, note: each.data.wrapUp, contact: each.contactId }, each))),
      ).toEqual(sorted(parts.map((part) => lineOf(part, secondsOf(part.id)))));
      expect(records.filter((record) => record.partial && isJudged(record))).toEqual([]);

      const summed = {};
      for (const row of states) if (row.seconds) summed[stateKey(row)] = (summed[stateKey(row)] ?? 0) + row.seconds;
      // A server without rosters may not tell of the simulator's own staff until their state changes.
      const known = (sums) =>
        Object.entries(sums)
          .filter(([key]) => hasRosters || key < '1006')
          .sort();
      expect(known(summed)).toEqual(known(stateSeconds));
      if (!shift.dialledWhileSignedOut.size)
        expect(notes.flatMap(({ wrapUp, calls }) => Array(calls).fill(wrapUp ?? '')).sort()).toEqual(
          parts.map(({ note = '' }) => note).sort(),
        );

      const calls = popEvents.events.flatMap(({ call }) => call ?? []);
      const judged = AGENT_IDS.filter((agentId) => isJudged({ agentId }));
      const shown = judged.map((id) => ({
        id,
        handled: callSummary.find(({ agentId }) => agentId === id)?.handled ?? 0,
        pops: firstOfEach(
          calls.filter((call) => call[`pop${id}`]),
          (call) => call[`pop${id}`],
        ).map(({ customerNumber }) => customerNumber),
      }));
      const due = judged.map((id) => ({
        id,
        handled: parts.filter(({ agentId, isHandled }) => agentId === id && isHandled).length,
        pops: firstOfEach(
          pops.filter(({ agentId }) => agentId === id),
          ({ contact }) => contact,
        ).map(({ customerNumber }) => customerNumber ?? null),
      }));
      expect(shown).toEqual(due);
      for (const kind of [...shift.done, ...parts.map(({ outcome }) => outcome)]) done.add(kind);
    } catch (error) {
      error.message += `\n\nWith ${quirks.join(' ')}\n${shift.diary.join('\n')}`;
      throw error;
    }
  },
);

test('those runs have met transfers, missed calls and notes', () => {
  expect([...done]).toEqual(expect.arrayContaining(['HANDLED', 'TRANSFERRED', 'NOT_ANSWERED', 'setCallData']));
});

const STATES = `query ($after: String) { agentStateRecords(first: 1000, after: $after) {
  nodes { ${STATE_FIELDS} } pageInfo { hasNextPage endCursor } } }`;
const WRAP_UPS = '{ callRecords(first: 1000) { nodes { agentId customerNumber wrapUpSeconds } } }';

test.each(seeds(3, 40))(
  'through outages of up to a minute, states never overlap or differ from the account, and no wrap-up grows (seed %i)',
  async (seed) => {
    const random = new Random(seed * 15_485_863);
    const { quirks, options } = randomServer(seed);
    const clock = stoppedClock();
    const simulator = await simulatorFor({ seed, quirks, agents: 25, callsPerSecond: 1, wrapUpSeconds: 6 });
    const proxy = await FaultyProxy.to(simulator.address);
    const { gateway, api } = await gatewayFor({ cti: proxy.address, history: await newDatabase(), ...options });
    const judge = new StateJudge(simulator);
    judge.note();

    // Here the two clocks go together, since a roster's durations must be true.
    async function pass(seconds, isWatched) {
      for (let second = 0; second < seconds; second++) {
        clock.advance(1_000);
        simulator.advance(1_000);
        judge.note();
        for (let round = 0; isWatched && round < 2; round++)
          await api.data('{ agentState(agentId: "1001") { state } }');
      }
    }
    const isReady = async () => (await api.data('{ status { ready } }')).status.ready;
    const outages = {
      link: [() => ((proxy.target = '127.0.0.1:1'), proxy.reset()), () => (proxy.target = simulator.address)],
      peripheral: [() => simulator.setOpcDown(true), () => simulator.setOpcDown(false)],
    };
    for (const longest of [3, 28, 60, 60]) {
      await pass(random.between(5, 15), true);
      const [begin, end] = random.pick(Object.values(outages));
      begin();
      await until(async () => !(await isReady()));
      await pass(random.between(longest / 2, longest), false);
      end();
      await gateway.ready();
    }
    await pass(15, true);
    await until(async () => !(await api.data('{ status { history { queued } } }')).status.history.queued);

    const records = [];
    for (let page; page?.pageInfo.hasNextPage !== false; records.push(...page.nodes))
      page = (await api.data(STATES, { after: page?.pageInfo.endCursor })).agentStateRecords;
    // A roster gives whole seconds.
    expect([records.length > 100, judge.faults(records, 1_000)]).toEqual([true, []]);

    const { parts } = simulator.account();
    const longestWrapUp = ({ agentId, customerNumber }) => {
      const own = parts.filter(
        (part) => part.agentId === agentId && part.customerNumber === (customerNumber ?? part.customerNumber),
      );
      return Math.max(0, ...own.map(({ id }) => judge.wrapUpMs.get(id) ?? 0)) / 1000;
    };
    const calls = (await api.data(WRAP_UPS)).callRecords.nodes;
    expect(calls.filter((record) => record.wrapUpSeconds > longestWrapUp(record))).toEqual([]);
    expect(calls.filter(({ wrapUpSeconds }) => wrapUpSeconds > 0).length).toBeGreaterThan(5);
  },
);
