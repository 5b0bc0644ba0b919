// What a caller may see, by its binding and its scopes. Every path to a record goes through here.
import type { GraphQLError } from 'graphql';
import { reaches, seatOf, seesCall } from '../live/events/selections.js';
import type { Agent } from '../live/model/agent.js';
import type { CallData } from '../live/model/call-data.js';
import type { Call, Seat } from '../live/model/call.js';
import type { Team } from '../live/model/directory.js';
import { type CheckedData, SensitiveData } from '../live/model/sensitive-data.js';
import type { Task } from '../live/model/task.js';
import { isReadyFor } from '../live/status.js';
import type { Context } from './context.js';
import { apiError } from './errors.js';

export const mayReach = ({ caller }: Context, seat: Seat): boolean => reaches(caller.reach, seat);

export function visibleAgent({ caller: { reach }, services }: Context, id: string | undefined): Agent | undefined {
  const agent = services.store.agents.get(id);
  return agent && (!reach || reaches(reach, seatOf(agent))) ? agent : undefined;
}

export const ifVisible = (context: Context, call: Call | undefined): Call | undefined =>
  call && seesCall(context.caller.reach, call) ? call : undefined;

export const visibleCall = (context: Context, id: string | undefined): Call | undefined =>
  ifVisible(context, context.services.store.call(id));

export function visibleTask(context: Context, id: string): Task | undefined {
  const task = context.services.store.task(id);
  return task && mayReach(context, task) ? task : undefined;
}

export function visibleTeam(context: Context, id: string | undefined): Team | undefined {
  const { reach } = context.caller;
  const isOwn =
    id !== undefined && (!reach || reach.teamIds.includes(id) || visibleAgent(context, reach.agentId)?.teamId === id);
  return isOwn ? context.services.store.teams.get(id) : undefined;
}

export const hiddenFrom = ({ caller, services }: Context): SensitiveData =>
  caller.scopes.includes('sensitive') ? SensitiveData.NONE : services.sensitive;

export const visibleData = (context: Context, data: CallData): CheckedData => hiddenFrom(context).removeFrom(data);

export const forbidden = (what: string): GraphQLError =>
  apiError('FORBIDDEN', `This token is bound to other agents, and does not reach ${what}.`);

export function checkAgent(context: Context, agentId: string): void {
  const { reach } = context.caller;
  if (reach && reach.agentId !== agentId && !visibleAgent(context, agentId)) throw forbidden('that agent');
}

/** A phone is within reach while an agent who is within reach is signed in at it. */
export function checkExtension(context: Context, extension: string): void {
  const { store } = context.services;
  if (context.caller.reach && !visibleAgent(context, store.agentAt(extension)?.id)) throw forbidden('that extension');
}

/** Pass the topic 'task' for what needs only tasks, which go on while the voice peripheral is offline. */
export function checkReady({ services: { health } }: Context, topic?: 'task'): void {
  if (!isReadyFor(health, topic))
    throw apiError('CTI_UNAVAILABLE', `${health.status().problem} Try again when status.ready is true.`);
}

/** Throws CTI_UNAVAILABLE instead while the model is loading, since the missing item may well exist. */
export function notFound(context: Context, message: string): GraphQLError {
  checkReady(context);
  return apiError('NOT_FOUND', message);
}
