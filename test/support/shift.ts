// Agents 1001 to 1005 at work on the simulator, each doing at random what the API offers.
import type { Simulator } from '../../src/index.js';
import { DIALER_MODES } from '../../src/simulator/centre/dialer.js';
import { GREETING_RECORDER } from '../../src/simulator/centre/greetings.js';
import type { Random } from '../../src/simulator/centre/random.js';
import { type Client, commandOperation, type Json } from './client.js';
import { Phones } from './phones.js';

export const AGENTS = ['1001', '1002', '1003', '1004'];
export const SUPERVISOR = '1005';
export const COMMANDS = {
  ANSWER: 'answerCall',
  HOLD: 'holdCall',
  RETRIEVE: 'retrieveCall',
  HANG_UP: 'hangUp',
  CONSULT: 'consultCall',
  TRANSFER: 'transferCall',
  CONFERENCE: 'conferenceCall',
  SEND_DTMF: 'sendDtmf',
  ACCEPT: 'respondToPreview',
  REJECT: 'respondToPreview',
  CLOSE: 'respondToPreview',
  RECLASSIFY: 'reclassifyCall',
  SCHEDULE_CALLBACK: 'scheduleCallback',
  DROP_PARTY: 'dropParty',
};
const DIALER_AGENT = '1001';
const ROUTE_POINT = '8005550100';
const extensionOf = (agentId: string) => String(Number(agentId) + 1000);

export const DESKS = `desks: agents(first: 50) { nodes { id state extension team { id } skillGroups { id }
  calls { id type connectionCallId direction customerNumber outbound { mode } consultFor { id } parties { device state allowedActions agent { id } } } } }`;

export class Shift {
  /** The kinds of thing that have been done. */
  readonly done = new Set<string>();
  readonly diary: string[] = [];
  /** A call that is made at a phone where nobody is signed in is nobody's, so these agents' accounts end there. */
  readonly dialledWhileSignedOut = new Set<string>();
  readonly phones: Phones;
  private serial = 0;

  constructor(
    private readonly api: Client,
    private readonly simulator: Simulator,
    private readonly random: Random,
    private readonly canSupervise: boolean,
  ) {
    this.phones = new Phones(simulator);
  }

  async signIn() {
    for (const agentId of [...AGENTS, SUPERVISOR]) {
      const input = { agentId, extension: extensionOf(agentId), state: 'LOGIN', ...this.signInOptions(agentId) };
      await this.api.command('setAgentState', input);
    }
  }

  async step(desks: Json[]) {
    const { random } = this;
    const own = desks.filter(({ id }) => id <= SUPERVISOR);
    const busy = own.filter(({ calls }) => calls.length);
    const desk = random.pick(busy.length && random.chance(0.6) ? busy : own);
    if (this.actAtPhone(desk, desks)) return;
    if (desk.calls.length) await this.pressAButton(desk, desks);
    else if (desk.state === 'LOGOUT')
      await this.run('setAgentState', desk, {
        state: 'LOGIN',
        extension: extensionOf(desk.id),
        ...this.signInOptions(desk.id),
      });
    else if (desk.state.startsWith('WORK')) await this.wrapUp(desk);
    else if (desk.state === 'AVAILABLE')
      await this.run('setAgentState', desk, { state: 'NOT_READY', reasonCode: 1 + (this.serial % 3) });
    else if (desk.id === SUPERVISOR) await this.supervise(own);
    else if (desk.id === DIALER_AGENT && random.chance(0.6)) this.startDialer(desk);
    else if (random.chance(0.3)) await this.run('makeCall', desk, { to: this.someNumber(desks, desk) });
    else if (random.chance(0.15)) await this.run('setAgentState', desk, { state: 'AVAILABLE' });
    else if (random.chance(0.04)) await this.run('makeCall', desk, { to: GREETING_RECORDER });
    else {
      const ani = this.someCaller();
      this.note(ani ? 'inbound' : 'withheld', desk.id);
      this.simulator.inboundCall({ agentId: desk.id, data: { ani, callVariable1: `CASE-${this.serial}` } });
    }
  }

  private startDialer({ id }: Json) {
    const mode = this.random.pick(DIALER_MODES);
    this.note('dialer', `${id} ${mode}`);
    this.simulator.outboundCall({ agentId: id, mode, number: `505555${1000 + ++this.serial}` });
  }

  private someCaller() {
    return this.random.chance(0.25) ? '' : `303555${1000 + ++this.serial}`;
  }

  /** Now and then something happens that no command has asked for. Returns true if it has. */
  private actAtPhone(desk: Json, desks: Json[]) {
    const { phones, random } = this;
    const { id, extension } = desk;
    if (!extension || id === SUPERVISOR) return false;
    const happenings: [name: string, chance: number, happen: () => boolean][] = [
      ['joined a plain call', 0.6, () => phones.joinPlainCall(id, random.chance(0.6) ? 'transfer' : 'conference')],
      ['plain call', 0.08, () => phones.dialWhileHolding(id, this.someNumber(desks, desk, false))],
      ['rang out', 0.15, () => phones.ringOut(id)],
      ['caller hung up', 0.08, () => phones.callerHangsUp(id)],
      ['direct call', 0.03, () => phones.directCall(id, this.someCaller(), 'first')],
      ['private call', 0.03, () => phones.directCall(id, this.someCaller(), 'second')],
      ['lifted the handset', 0.03, () => desk.state === 'NOT_READY' && phones.liftHandset(id)],
    ];
    const [name] = happenings.find(([, chance, happen]) => random.chance(chance) && happen()) ?? [];
    if (name) this.note(name, id);
    return name !== undefined;
  }

  private signInOptions(agentId: string) {
    if (agentId === DIALER_AGENT) return { outbound: true };
    return agentId === '1004' ? { mobile: { number: '6065550100', mode: 'NAILED' } } : {};
  }

  private note(kind: string, details: string) {
    this.done.add(kind);
    this.diary.push(`${kind} ${details}`);
  }

  /** A command names only its agent, unless two of that agent's calls fit. */
  private async run(name: string, desk: Json, more: object = {}, callId?: string) {
    this.note(name, `${desk.id} ${JSON.stringify(more)}`);
    const send = (input: object) => this.api.send(...commandOperation(name, { agentId: desk.id, ...more, ...input }));
    let answer = await send({});
    if (answer.errors?.[0].extensions.candidates && desk.calls.length > 1) answer = await send({ callId });
    expect([answer.errors?.[0].message, answer.data.result?.settled]).toEqual([undefined, true]);
    return answer.data.result;
  }

  private someNumber(desks: Json[], caller: Json, mayRoute = true) {
    // A routed call can name a colleague as its caller, and the switch does not put one phone on a call twice.
    const devices = caller.calls.flatMap(({ parties }: Json) => parties.map(({ device }: Json) => device));
    const free = desks.filter(
      ({ id, extension, calls }) => extension && !calls.length && id !== caller.id && !devices.includes(extension),
    );
    const colleague = this.random.pick(free.filter(({ id }) => id < SUPERVISOR));
    const isRoutable = free.some(
      ({ state, skillGroups }) => state === 'AVAILABLE' && skillGroups.some(({ id }: Json) => id === '5000'),
    );
    if (mayRoute && isRoutable && !devices.includes(ROUTE_POINT) && this.random.chance(0.35)) {
      this.done.add('route point');
      return ROUTE_POINT;
    }
    return colleague && this.random.chance(0.7) ? colleague.extension : `404555${1000 + ++this.serial}`;
  }

  private async pressAButton(desk: Json, desks: Json[]) {
    const { random } = this;
    const call = random.pick(desk.calls);
    const { state, allowedActions: offered } = call.parties.find(
      ({ agent, allowedActions }: Json) => agent?.id === desk.id && allowedActions.length,
    );
    const allowedActions = offered.filter((action: string) => this.mayTry(action, desk, call, state));
    if (!allowedActions.length) return;
    if (
      state === 'ALERTING' &&
      random.chance(0.1) &&
      desk.calls.length === 1 &&
      call.type === 'PREROUTE_ACD_IN' &&
      !call.outbound &&
      desk.extension
    ) {
      this.note('no answer', desk.id);
      return this.run('deflectCall', desk, { to: this.someNumber(desks, desk) });
    }
    if (state === 'CONNECT' && desk.extension && desk.id !== SUPERVISOR && random.chance(0.03)) {
      this.note('signed out in mid-call', desk.id);
      return this.simulator.signOut(desk.id);
    }
    const completes = state === 'HOLD' || desk.calls.some(({ id }: Json) => id === call.consultFor?.id);
    const liked = allowedActions.filter((action: string) =>
      (completes ? /^(TRANSFER|CONFERENCE)/ : /^(CONSULT|ACCEPT|DROP)/).test(action),
    );
    const action: keyof typeof COMMANDS = random.pick(liked.length && random.chance(0.5) ? liked : allowedActions)!;
    const dials = action === 'CONSULT' || (!completes && (action === 'TRANSFER' || action === 'CONFERENCE'));
    const others = call.parties.filter((party: Json) => party.agent?.id !== desk.id && party.state !== 'ALERTING');
    const details: Json = {
      sendDtmf: () => ({ digits: '1' }),
      respondToPreview: () => ({ response: action }),
      reclassifyCall: () => ({ classification: 'FAX' }),
      scheduleCallback: () => ({ at: '2100-01-01T00:00:00Z' }),
      dropParty: () => ({ device: random.pick<Json>(others).device ?? '' }),
    };
    const more = dials ? { to: this.someNumber(desks, desk) } : details[COMMANDS[action]]?.();
    if (completes && /^(TRANSFER|CONFERENCE)/.test(action)) this.done.add(`completed ${action}`);
    if (action === 'CONSULT' && !desk.extension) this.dialledWhileSignedOut.add(desk.id);
    await this.run(COMMANDS[action], desk, more, call.id);
  }

  private mayTry(action: string, desk: Json, { type }: Json, state: string) {
    // Such a server sends the same events whichever party ends a held call, so no client can tell who gave up.
    if (action === 'HANG_UP' && state === 'HOLD' && !type.startsWith('RESERVATION'))
      return !this.phones.world.has('no-connection-cleared');
    if (type === 'NON_ACD' || type === 'RECORD_AGENT_GREETING') return /^(ANSWER|HOLD|RETRIEVE|HANG_UP)$/.test(action);
    // The switch does not join two calls that have a party in common.
    const others = desk.calls
      .flatMap(({ parties }: Json) => parties)
      .flatMap(({ agent, device }: Json) => (agent?.id === desk.id ? [] : (agent?.id ?? device ?? [])));
    return !/^(TRANSFER|CONFERENCE)$/.test(action) || new Set(others).size === others.length;
  }

  private async wrapUp(desk: Json) {
    const wrapUp = `Note ${++this.serial}`;
    expect((await this.run('setCallData', desk, { data: { wrapUp } })).call.data.wrapUp).toBe(wrapUp);
    const own = this.simulator.account().parts.filter(({ agentId }) => agentId === desk.id);
    if (!this.dialledWhileSignedOut.has(desk.id))
      expect(own.find(({ phase }) => phase === 'wrapUp')).toMatchObject({ note: wrapUp });
    await this.run('reportBadCall', desk);
    await this.run('setAgentState', desk, { state: 'NOT_READY' });
  }

  private async supervise(desks: Json[]) {
    const isTalking = ({ calls, team, extension }: Json) =>
      extension &&
      team?.id === '5000' &&
      calls.length === 1 &&
      calls[0].parties.some(({ allowedActions }: Json) => allowedActions.includes('CONSULT')) &&
      calls[0].parties.every(({ state }: Json) => state === 'CONNECT');
    const target = this.random.pick(desks.filter(isTalking));
    const action = this.random.pick(['MONITOR', 'MONITOR', 'WHISPER', 'BARGE_IN']);
    if (target && this.canSupervise) await this.run('superviseCall', target, { supervisorId: SUPERVISOR, action });
  }
}
