import { CtiError } from '../../cti/errors.js';
import type { Payload } from '../../live/idempotency.js';
import { type DialerMode, isOver } from '../../live/model/call.js';
import { connectionIn, type ConnectionFields, liveCallOn } from '../../live/model/connections.js';
import { checkAgent, checkReady } from '../access.js';
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import { type CallDataInput, dataFields, type Maybe } from '../input.js';
import type { Simulation, SimulatedWork } from '../services.js';
import { observeCall } from './observers.js';
import type { Command, CommandInput, Plan } from './run.js';

interface SimulationInput extends CommandInput {
  readonly agentId: string;
  readonly skillGroupId?: Maybe<string>;
  readonly data?: Maybe<CallDataInput>;
}

function planSimulated<T>(
  context: Context,
  agentId: string,
  act: (simulation: Simulation) => T,
  observe: (result: T | undefined) => Payload,
  topic?: 'task',
): Plan<T> {
  const { simulation } = context.services;
  if (!simulation)
    throw apiError(
      'NOT_SIMULATED',
      'This gateway is in front of a real CTI Server. Start it without --cti to simulate.',
    );
  checkAgent(context, agentId);
  checkReady(context, topic);
  return {
    seat: { agentId },
    observe,
    send() {
      try {
        return Promise.resolve(act(simulation));
      } catch (error) {
        throw error instanceof Error && !(error instanceof CtiError)
          ? apiError('BAD_USER_INPUT', error.message)
          : error;
      }
    },
  };
}

const planSimulatedCall = (
  context: Context,
  agentId: string,
  act: (simulation: Simulation) => ConnectionFields,
): Plan<ConnectionFields> =>
  planSimulated(context, agentId, act, (connection) => {
    const call = connection && liveCallOn(context.services.store, connectionIn(connection));
    return { call, settled: call?.parties.some((party) => party.agentId === agentId) ?? false };
  });

const workOf = ({ agentId, skillGroupId, data }: SimulationInput): SimulatedWork => ({
  agentId,
  skillGroupId: skillGroupId ?? undefined,
  data: dataFields(data),
});

export const simulateInboundCall: Command<SimulationInput & { ani?: Maybe<string>; dialedNumber?: Maybe<string> }> = (
  context,
  input,
) => {
  const work = workOf(input);
  const data = { ...work.data, ani: input.ani ?? undefined, dialedNumber: input.dialedNumber ?? undefined };
  return planSimulatedCall(context, input.agentId, (simulation) => simulation.inboundCall({ ...work, data }));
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
  SimulationInput & { mediaDomainId?: Maybe<string>; durationSeconds?: Maybe<number> }
> = (context, input) => {
  const durationSeconds = input.durationSeconds ?? undefined;
  if (durationSeconds !== undefined && (durationSeconds < 1 || durationSeconds > MAX_TASK_SECONDS)) {
    throw badInput('durationSeconds', `must be from 1 to ${MAX_TASK_SECONDS}`);
  }
  const work = { ...workOf(input), mediaDomainId: input.mediaDomainId ?? undefined, durationSeconds };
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
