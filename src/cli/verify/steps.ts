// What is tried, in order, and what the model must show after each step.
import { variableOf } from '../../live/model/call-data.js';
import type { Call } from '../../live/model/call.js';
import { isSideLeg } from '../../live/model/own-calls.js';
import { setAgentState } from '../../resolvers/commands/agent-commands.js';
import {
  answerCall,
  hangUp,
  holdCall,
  makeCall,
  retrieveCall,
  setCallData,
} from '../../resolvers/commands/call-commands.js';
import { conferenceCall, consultCall, transferCall } from '../../resolvers/commands/consult-commands.js';
import { superviseCall } from '../../resolvers/commands/supervisor-commands.js';
import type { Observations } from './observations.js';
import type { Desk, TestGateway } from './test-gateway.js';

export interface Participants {
  readonly first: Desk;
  readonly second: Desk;
  readonly supervisor?: Desk;
  readonly dial?: string;
  readonly routePoint?: string;
}

/** Says what is not yet as it should be. */
type Expectation = () => string | undefined;

export interface Step {
  readonly name: string;
  readonly act: () => Promise<unknown>;
  readonly expects: readonly Expectation[];
  /** True if a person or a machine outside has to answer. */
  readonly isSlow?: boolean;
  /** Notes what the server has done, once the step has succeeded. */
  readonly observe?: () => void;
}

export interface Scenario {
  readonly title: string;
  readonly steps: readonly Step[];
  /** What was left out, and how to have it tried. */
  readonly omission?: readonly [finding: string, advice: string];
}

const MARK = 'cti-graphql verify';

export class Steps {
  constructor(
    private readonly gateway: TestGateway,
    private readonly passwords: ReadonlyMap<string, string>,
    private readonly observations: Observations,
  ) {}

  scenarios({ first, second, supervisor, dial, routePoint }: Participants): Scenario[] {
    const desks = [first, second, ...(supervisor ? [supervisor] : [])];
    const monitoring = supervisor ? this.monitoring(supervisor, first) : [];
    const customer =
      dial === undefined ? supervisor && this.callBetween(first, supervisor) : [this.callOut(first, dial)];
    return [
      { title: 'Sign-in', steps: desks.map((desk) => this.signIn(desk)) },
      {
        title: 'A call between the two agents',
        steps: [
          ...this.callBetween(first, second),
          ...this.holding(first),
          this.data(first),
          ...monitoring,
          this.hangUp(first, second),
          this.wrapUp(first),
        ],
        omission: supervisor ? undefined : ['Monitoring was not tried', 'Give --supervisor.'],
      },
      {
        title: 'A call among three',
        steps: customer ? [...customer, ...this.joining(first, second)] : [],
        omission: customer
          ? undefined
          : [
              'Consulting, transferring and conferencing were not tried',
              'They need a third party. Give --dial or --supervisor.',
            ],
      },
      {
        title: 'A transfer through a queue',
        steps: customer && routePoint ? [...customer, ...this.queueing(first, second, routePoint)] : [],
        omission: routePoint ? undefined : ['A transfer through a queue was not tried', 'Give --route-point.'],
      },
    ];
  }

  /** The states of an agent's own calls, in alphabetical order. */
  private has(desk: Desk, ...allowed: string[]): Expectation {
    return () => {
      const states =
        this.gateway
          .legsOf(desk)
          .map(({ party }) => party.state)
          .sort()
          .join(' and ') || 'no call';
      return allowed.includes(states)
        ? undefined
        : `Agent ${desk.agentId} should have ${allowed[0]}, and has ${states}`;
    };
  }

  private talksAmong(desk: Desk, count: number): Expectation {
    return () => {
      const parties = this.callOf(desk)?.parties ?? [];
      const connected = parties.filter(({ state }) => state === 'CONNECT').length;
      return connected === count ? undefined : `The call should have ${count} connected parties, and has ${connected}`;
    };
  }

  /** A call can only be made from NOT_READY, which also keeps the router's calls away. */
  private async standBy({ agentId, extension }: Desk): Promise<void> {
    const state = (): string => this.gateway.store.agents.get(agentId)?.voice.state ?? 'LOGOUT';
    const password = this.passwords.get(agentId);
    if (password !== undefined && ['LOGOUT', 'UNKNOWN'].includes(state()))
      await this.gateway.run(setAgentState, { agentId, extension, password, state: 'LOGIN' });
    else if (state() !== 'NOT_READY') await this.gateway.run(setAgentState, { agentId, extension, state: 'NOT_READY' });
  }

  private signIn(desk: Desk): Step {
    const isNotReady = (): string | undefined => {
      const state = this.gateway.store.agents.get(desk.agentId)?.voice.state;
      return state === 'NOT_READY' ? undefined : `Agent ${desk.agentId} should be NOT_READY, and is ${state}`;
    };
    return {
      name: `Sign in: agent ${desk.agentId} at ${desk.extension}`,
      act: () => this.standBy(desk),
      expects: [isNotReady],
    };
  }

  private callOf(desk: Desk): Call | undefined {
    return this.gateway.legsOf(desk).find((leg) => !isSideLeg(leg))?.call;
  }

  private async dialFrom(desk: Desk, to: string, whom: string): Promise<void> {
    await this.standBy(desk);
    this.observations.watchTypes(`Types of a call to ${whom}`, desk);
    await this.gateway.run(makeCall, { agentId: desk.agentId, to });
  }

  private callOut(desk: Desk, to: string): Step {
    const name = `Dial: agent ${desk.agentId} calls ${to}, which answers`;
    return {
      name,
      act: () => this.dialFrom(desk, to, 'an outside number'),
      expects: [this.talksAmong(desk, 2)],
      isSlow: true,
    };
  }

  private callBetween(caller: Desk, callee: Desk): Step[] {
    const name = `Dial: agent ${caller.agentId} calls ${callee.extension}`;
    return [
      {
        name,
        act: () => this.dialFrom(caller, callee.extension, 'a colleague'),
        expects: [this.has(callee, 'ALERTING', 'CONNECT')],
      },
      this.answer(callee),
    ];
  }

  /** A phone may answer by itself. */
  private answer(desk: Desk): Step {
    const isRinging = (): boolean => this.gateway.legsOf(desk).some(({ party }) => party.state === 'ALERTING');
    return {
      name: `Answer: agent ${desk.agentId}`,
      act: async () => isRinging() && this.gateway.run(answerCall, { agentId: desk.agentId }),
      expects: [this.has(desk, 'CONNECT'), this.talksAmong(desk, 2)],
    };
  }

  private holding(desk: Desk): Step[] {
    const { agentId } = desk;
    return [
      { name: 'Hold', act: () => this.gateway.run(holdCall, { agentId }), expects: [this.has(desk, 'HOLD')] },
      {
        name: 'Retrieve',
        act: () => this.gateway.run(retrieveCall, { agentId }),
        expects: [this.has(desk, 'CONNECT')],
      },
    ];
  }

  private data(desk: Desk): Step {
    const isWritten = (): string | undefined =>
      this.gateway.legsOf(desk).some(({ call }) => variableOf(call.data, 1) === MARK)
        ? undefined
        : 'No event has told of the new value';
    return {
      name: 'Data: call variable 1 is written',
      act: () =>
        this.gateway.run(setCallData, { agentId: desk.agentId, data: { variables: [{ number: 1, value: MARK }] } }),
      expects: [isWritten],
    };
  }

  private monitoring(supervisor: Desk, desk: Desk): Step[] {
    return [
      {
        name: `Monitor: supervisor ${supervisor.agentId} listens in`,
        act: () =>
          this.gateway.run(superviseCall, {
            supervisorId: supervisor.agentId,
            agentId: desk.agentId,
            action: 'MONITOR',
          }),
        expects: [this.has(supervisor, 'CONNECT'), this.has(desk, 'CONNECT')],
      },
      this.hangUp(supervisor),
    ];
  }

  private hangUp(desk: Desk, ...others: Desk[]): Step {
    return {
      name: `Hang up: agent ${desk.agentId}`,
      act: () => this.gateway.run(hangUp, { agentId: desk.agentId }),
      expects: [desk, ...others].map((one) => this.has(one, 'no call')),
    };
  }

  /** A server need not report data that is written after the end, so its confirmation is enough. */
  private wrapUp({ agentId }: Desk): Step {
    return {
      name: `Wrap up: agent ${agentId}`,
      act: () => this.gateway.run(setCallData, { agentId, data: { wrapUp: MARK } }),
      expects: [],
    };
  }

  /** Completes the first agent's consultation. */
  private transfer(first: Desk, second: Desk, kind: string): Step {
    let before: Call | undefined;
    const isSameContact = (): string | undefined =>
      this.callOf(second)?.contact?.id === before?.contact?.id || before?.contact?.direction === 'INTERNAL'
        ? undefined
        : `Agent ${second.agentId} should have the customer of agent ${first.agentId}, and has another contact`;
    return {
      name: 'Transfer',
      act: () => {
        before = this.gateway.legsOf(first).find(({ party }) => party.state === 'HOLD')?.call;
        return this.gateway.run(transferCall, { agentId: first.agentId });
      },
      expects: [this.has(first, 'no call'), this.talksAmong(second, 2), isSameContact],
      observe: () => this.observations.noteTransfer(kind, first, before, this.callOf(second)),
    };
  }

  private queueing(first: Desk, second: Desk, to: string): Step[] {
    const { agentId, extension } = second;
    const consult: Step = {
      name: `Consult: agent ${first.agentId} calls ${to}, and the router chooses agent ${agentId}`,
      act: async () => {
        await this.gateway.run(setAgentState, { agentId, extension, state: 'AVAILABLE' });
        await this.gateway.run(consultCall, { agentId: first.agentId, to });
      },
      expects: [this.has(second, 'ALERTING', 'CONNECT')],
      isSlow: true,
    };
    // The second agent asks to be not ready while still on the call, so that the router sends no real customer.
    const standBy: Step = { name: `Not ready next: agent ${agentId}`, act: () => this.standBy(second), expects: [] };
    return [
      consult,
      this.answer(second),
      standBy,
      this.transfer(first, second, 'a transfer through a queue'),
      this.hangUp(second),
    ];
  }

  private joining(first: Desk, second: Desk): Step[] {
    const { agentId } = first;
    const consult: Step = {
      name: `Consult: agent ${agentId} calls ${second.extension}`,
      act: async () =>
        this.standBy(second).then(() => this.gateway.run(consultCall, { agentId, to: second.extension })),
      expects: [this.has(first, 'CONNECT and HOLD'), this.has(second, 'ALERTING', 'CONNECT')],
    };
    return [
      consult,
      this.answer(second),
      {
        name: 'Conference',
        act: () => this.gateway.run(conferenceCall, { agentId }),
        expects: [this.has(first, 'CONNECT'), this.talksAmong(first, 3)],
      },
      this.hangUp(second),
      consult,
      this.answer(second),
      this.transfer(first, second, 'a direct transfer'),
      this.wrapUp(first),
      this.hangUp(second),
      this.wrapUp(second),
    ];
  }
}
