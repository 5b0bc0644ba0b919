import { CtiError } from '../../cti/errors.js';
import type { Payload } from '../../live/idempotency.js';
import { type DialerMode, isOver, type Party } from '../../live/model/call.js';
import { connectionIn, type ConnectionFields, liveCallOn } from '../../live/model/connections.js';
import { checkAgent, checkReady, forbidden } from '../access.js';
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import { type CallDataInput, dataFields, type Maybe } from '../input.js';
import type { Simulation, SimulatedWork } from '../services.js';
import { observeCall } from './observers.js';
import type { Command, CommandInput, Plan } from './run.js';

interface SimulationInput extends CommandInput {
  readonly skillGroupId?: Maybe<string>;
  readonly data?: Maybe<CallDataInput>;
}

/** Without an agent, the scenario may touch anyone, so a caller who is bound to some agents may not stage it. */
export function simulationFor(context: Context, agentId: string | undefined): Simulation {
  const { simulation } = context.services;
  if (!simulation)
    throw apiError(
      'NOT_SIMULATED',
      'This needs the embedded simulator, which runs when the gateway has no --cti. A separate `cti-graphql simulate` takes faults on its console.',
    );
  if (agentId !== undefined) checkAgent(context, agentId);
  else if (context.caller.reach) throw forbidden('the whole contact centre, as this scenario must');
  return simulation;
}

function planSimulated<T>(
  context: Context,
  agentId: string | undefined,
  act: (simulation: Simulation) => T,
  observe: (result: T | undefined) => Payload,
  topic?: 'task',
): Plan<T> {
  const simulation = simulationFor(context, agentId);
  checkReady(context, topic);
  return {
    seat: { agentId },
    observe,
    send() {
      try {
        context.services.statistics.forget();
        return Promise.resolve(act(simulation));
      } catch (error) {
        throw error instanceof Error && !(error instanceof CtiError)
          ? apiError('BAD_USER_INPUT', error.message)
          : error;
      }
    },
  };
}

function observeRinging({ services }: Context, connection: ConnectionFields | undefined, agentId?: string): Payload {
  const call = connection && liveCallOn(services.store, connectionIn(connection));
  const isCalled = (party: Party): boolean => (agentId ? party.agentId === agentId : party.agentId !== undefined);
  return { call, settled: call?.parties.some(isCalled) ?? false };
}

const planSimulatedCall = (
  context: Context,
  agentId: string,
  act: (simulation: Simulation) => ConnectionFields,
): Plan<ConnectionFields> =>
  planSimulated(context, agentId, act, (connection) => observeRinging(context, connection, agentId));

/** A CTI Server tells of no call that waits in the router, so there is nothing to wait for unless it rings at once. */
const planQueuedCall = (context: Context, work: Omit<SimulatedWork, 'agentId'>): Plan<ConnectionFields | 'waiting'> =>
  planSimulated<ConnectionFields | 'waiting'>(
    context,
    undefined,
    (simulation) => simulation.queueCall(work) ?? 'waiting',
    (answer) => (answer === 'waiting' ? { settled: true } : observeRinging(context, answer)),
  );

const workOf = ({ skillGroupId, data }: SimulationInput): Omit<SimulatedWork, 'agentId'> => ({
  skillGroupId: skillGroupId ?? undefined,
  data: dataFields(data),
});

interface InboundCallInput extends SimulationInput {
  readonly ani?: Maybe<string>;
  readonly dialedNumber?: Maybe<string>;
  readonly callerEnteredDigits?: Maybe<string>;
}

export const simulateInboundCall: Command<InboundCallInput> = (context, input) => {
  const { skillGroupId, data: given } = workOf(input);
  const data = {
    ...given,
    ani: input.ani ?? undefined,
    dialedNumber: input.dialedNumber ?? undefined,
    callerEnteredDigits: input.callerEnteredDigits ?? given.callerEnteredDigits,
  };
  const agentId = input.agentId ?? undefined;
  if (agentId === undefined) return planQueuedCall(context, { skillGroupId, data });
  return planSimulatedCall(context, agentId, (simulation) => simulation.inboundCall({ agentId, skillGroupId, data }));
};

export const simulateOutboundCall: Command<
  CommandInput & { agentId: string; mode?: Maybe<DialerMode>; number?: Maybe<string>; utcOffsetMinutes?: Maybe<number> }
> = (context, { agentId, mode, number, utcOffsetMinutes }) =>
  planSimulatedCall(context, agentId, (simulation) =>
    simulation.outboundCall({
      agentId,
      mode: mode ?? undefined,
      number: number ?? undefined,
      utcOffsetMinutes: utcOffsetMinutes ?? undefined,
    }),
  );

const MAX_TASK_SECONDS = 3_600;

export const simulateTask: Command<
  SimulationInput & { agentId: string; mediaDomainId?: Maybe<string>; durationSeconds?: Maybe<number> }
> = (context, input) => {
  const durationSeconds = input.durationSeconds ?? undefined;
  if (durationSeconds !== undefined && (durationSeconds < 1 || durationSeconds > MAX_TASK_SECONDS)) {
    throw badInput('durationSeconds', `must be from 1 to ${MAX_TASK_SECONDS}`);
  }
  const work = {
    ...workOf(input),
    agentId: input.agentId,
    mediaDomainId: input.mediaDomainId ?? undefined,
    durationSeconds,
  };
  return planSimulated<string>(
    context,
    input.agentId,
    (simulation) => simulation.inboundTask(work),
    (id) => {
      const task = context.services.store.task(id);
      return { task, settled: task?.agentId !== undefined };
    },
    'task',
  );
};

export const simulateCallerHangUp: Command<CommandInput & { agentId: string }> = (context, { agentId }) => {
  const call = context.services.store.calls
    .by('agent', agentId)
    .find(({ parties }) => parties.length < 2 || parties.some((party) => !party.agentId));
  const observe = call
    ? observeCall(
        context,
        call,
        {},
        (now) => isOver(now) || (now.parties.length >= 2 && now.parties.length < call.parties.length),
      )
    : (): Payload => ({ settled: true });
  return planSimulated(context, agentId, (simulation) => simulation.callerHangsUp(agentId), observe);
};
