// Agents 1001 to 1005 at work on the simulator, each doing at random what the API offers.
import type { Simulator } from '../../src/index.js';
import { DIALER_MODES } from '../../src/simulator/centre/dialer.js';
import type { Random } from '../../src/simulator/centre/random.js';
import { type Client, commandOperation, type Json } from './client.js';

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
  private serial = 0;

  constructor(
    private readonly api: Client,
    private readonly simulator: Simulator,
    private readonly random: Random,
    private readonly canSupervise: boolean,
  ) {}

  async step(desks: Json[]) {
    const { random } = this;
    const own = desks.filter(({ id }) => id <= SUPERVISOR);
    const busy = own.filter(({ calls }) => calls.length);
    const desk = random.pick(busy.length && random.chance(0.6) ? busy : own);
    if (desk.calls.length) await this.pressAButton(desk, desks);
    else if (desk.state === 'LOGOUT')
      await this.run('setAgentState', desk, {
        state: 'LOGIN',
        extension: extensionOf(desk.id),
        ...this.signInOptions(desk.id),
      });
    else if (desk.state.startsWith('WORK')) await this.wrapUp(desk);
    else if (desk.state === 'AVAILABLE') await this.run('setAgentState', desk, { state: 'NOT_READY' });
    else if (desk.id === SUPERVISOR) await this.supervise(own);
    else if (random.chance(0.3)) await this.run('makeCall', desk, { to: this.someNumber(desks, desk) });
    else if (random.chance(0.15)) await this.run('setAgentState', desk, { state: 'AVAILABLE' });
    else if (desk.id === DIALER_AGENT && random.chance(0.7)) {
      const [mode, number] = [random.pick(DIALER_MODES), `505555${1000 + ++this.serial}`];
      this.note('dialer', `${desk.id} ${mode}`);
      this.simulator.outboundCall({ agentId: desk.id, mode, number });
    } else {
      const ani = random.chance(0.25) ? '' : `303555${1000 + ++this.serial}`;
      this.note(ani ? 'inbound' : 'withheld', desk.id);
      this.simulator.inboundCall({ agentId: desk.id, data: { ani, callVariable1: `CASE-${this.serial}` } });
    }
  }

  signInOptions(agentId: string) {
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

  private someNumber(desks: Json[], caller: Json) {
    const colleague = this.random.pick(
      desks.filter(({ id, extension, calls }) => id < SUPERVISOR && extension && !calls.length && id !== caller.id),
    );
    const isRoutable = desks.some(
      ({ state, skillGroups }) => state === 'AVAILABLE' && skillGroups.some(({ id }: Json) => id === '5000'),
    );
    if (isRoutable && this.random.chance(0.35)) return (this.done.add('route point'), ROUTE_POINT);
    return colleague && this.random.chance(0.7) ? colleague.extension : `404555${1000 + ++this.serial}`;
  }

  private async pressAButton(desk: Json, desks: Json[]) {
    const { random } = this;
    const call = random.pick(desk.calls);
    const { state, allowedActions } = call.parties.find(({ agent }: Json) => agent?.id === desk.id);
    if (
      state === 'ALERTING' &&
      random.chance(0.1) &&
      desk.calls.length === 1 &&
      call.type === 'PREROUTE_ACD_IN' &&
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
    await this.run(COMMANDS[action], desk, more, call.id);
  }

  private async wrapUp(desk: Json) {
    const wrapUp = `Note ${++this.serial}`;
    expect((await this.run('setCallData', desk, { data: { wrapUp } })).call.data.wrapUp).toBe(wrapUp);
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
