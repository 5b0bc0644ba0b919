// The records against an account that is kept from the simulator's own legs, and shares no code with the recorder.
import { jest } from '@jest/globals';
import { clearCall, isListeningIn } from '../../src/simulator/centre/legs.js';
import { Random } from '../../src/simulator/centre/random.js';
import { QUIRKS } from '../../src/simulator/options.js';
import { SocketClient } from '../support/client.js';
import { newDatabase } from '../support/database.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';
import { AGENTS, DESKS, Shift, SUPERVISOR } from '../support/shift.js';
import { until } from '../support/wait.js';

const RUNS = Number(process.env.CHAOS_COMBINATIONS ?? 4);
const FIRST_SEED = Number(process.env.CHAOS_SEED ?? 1);
const STEPS = 45;

class Account {
  readonly parts = new Map();
  readonly wrapUps = new Map();
  /** A call that is made at a phone where nobody is signed in is nobody's, so their account ends there. */
  readonly leftOut = new Set();
  /** By an agent's leg on a consultation, that agent's leg on the call that waits. */
  private readonly consulting = new Map();

  constructor(private readonly world) {}

  /** Everything stays as it is now for that long. */
  pass(seconds) {
    const legs = [...this.world.calls].flatMap((call) => (isListeningIn(call) || call.onResponse ? [] : call.legs));
    for (const leg of legs.filter(({ phone }) => phone)) {
      const { call, phone, state, work } = leg;
      const isNew = !this.parts.has(leg) && !this.consulting.has(leg);
      if (isNew && !phone.agent) this.leftOut.add(String(phone.extension - 1000));
      if (isNew && call.consultFor?.phone === phone) this.consulting.set(leg, call.consultFor);
      const held = this.consulting.get(leg);
      // In a conference that goes on in the consultation, this leg takes the held one's place.
      if (this.parts.has(held) && this.hasTakenOver(leg, held)) this.parts.set(leg, this.parts.get(held));
      else if (held) continue;
      this.consulting.delete(leg);
      if (!this.parts.has(leg) && phone.agent)
        this.parts.set(leg, { agentId: phone.agent.id, ring: 0, talk: 0, hold: 0 });
      const part = this.parts.get(leg);
      if (part && state !== 'FAIL')
        part[state === 'HOLD' ? 'hold' : state === 'CONNECT' && (work || call.answered) ? 'talk' : 'ring'] += seconds;
    }
    for (const { id, state } of this.world.agents.values())
      if (state.startsWith('WORK')) this.wrapUps.set(id, (this.wrapUps.get(id) ?? 0) + seconds);
  }

  private hasTakenOver(leg, held) {
    return !held.call.legs.length && held.call.everLegs.some((other) => other.call === leg.call);
  }
}

const linesOf = (parts) =>
  parts
    .flatMap(({ agentId, ring, talk, hold }) => (ring + talk + hold ? `${agentId} ${ring} ${talk} ${hold}` : []))
    .sort();

afterEach(() => jest.restoreAllMocks());

test.each(Array.from({ length: RUNS }, (_, index) => FIRST_SEED + index))(
  "on a server with random quirks, the records are the simulator's account (seed %i)",
  async (seed) => {
    const random = new Random(seed * 104_729);
    const quirks = QUIRKS.filter((quirk) => !/^(silent-conf|no-conf|old|no-s)/.test(quirk) && random.chance(0.4));
    let now = Date.now();
    jest.spyOn(Date, 'now').mockImplementation(() => now);
    const simulator = await simulatorFor({ seed, quirks, agents: 12, wrapUpSeconds: 3 });
    const { gateway } = await gatewayFor({
      cti: simulator.address,
      history: await newDatabase(),
      maxCommandsPerSecond: 10_000,
    });
    const api = new SocketClient(gateway.url);
    const shift = new Shift(api, simulator, random, true);
    const account = new Account(simulator.world);
    for (const agentId of [...AGENTS, SUPERVISOR])
      await api.command('setAgentState', {
        agentId,
        extension: String(Number(agentId) + 1000),
        state: 'LOGIN',
        ...shift.signInOptions(agentId),
      });

    // The server's answer comes behind its events, and a second one behind any snapshot that those have caused.
    const settle = async () => {
      for (let round = 0; round < 3; round++) await api.data('{ agentState(agentId: "1001") { state } }');
    };
    const pass = async () => {
      await settle();
      account.pass(1);
      now += 1_000;
    };
    for (let step = 0; step < STEPS; step++) {
      simulator.advance(random.between(0, 1_200));
      await pass();
      await shift.step((await api.data(`{ ${DESKS} }`)).desks.nodes);
      await pass();
    }
    for (let round = 0; round < 3; round++) {
      for (const call of [...simulator.world.calls]) clearCall(simulator.world, call);
      simulator.advance(4_000);
      await settle();
    }

    const ask = `{ status { history { queued } } callRecords(first: 1000) { nodes {
      agentId partial direction customerNumber ring: ringSeconds talk: talkSeconds hold: holdSeconds wrapUpSeconds } } }`;
    await until(async () => !(await api.data(ask)).status.history.queued);
    const { nodes } = (await api.data(ask)).callRecords;
    const wrapUps = new Map();
    for (const { agentId, wrapUpSeconds } of nodes)
      if (wrapUpSeconds) wrapUps.set(agentId, (wrapUps.get(agentId) ?? 0) + wrapUpSeconds);
    const story = `${quirks.join(' ')}\n${shift.diary.join('\n')}`;
    try {
      expect(nodes.length).toBeGreaterThan(2);
      const compared = (parts) => linesOf([...parts].filter(({ agentId }) => !account.leftOut.has(agentId)));
      expect(compared(nodes)).toEqual(compared(new Set(account.parts.values())));
      expect(nodes.filter(({ agentId, partial }) => partial && !account.leftOut.has(agentId))).toEqual([]);
      expect(wrapUps).toEqual(account.wrapUps);
      expect(nodes.filter(({ customerNumber }) => /^\d{4}$/.test(customerNumber))).toEqual([]);
    } catch (error) {
      error.message += `\n\nWith ${story}`;
      throw error;
    }
  },
);
