// Queries that the live model answers.
import {
  type AgentFilter,
  type CallFilter,
  AgentSelection,
  CallSelection,
  TaskSelection,
  type TaskFilter,
} from '../live/events/selections.js';
import type { Agent } from '../live/model/agent.js';
import type { Call } from '../live/model/call.js';
import type { PrecisionQueue, SkillGroup, Team } from '../live/model/directory.js';
import type { Store } from '../live/model/store.js';
import type { Task } from '../live/model/task.js';
import { compareIds } from '../live/model/ids.js';
import { checkReady, visibleAgent, visibleTeam } from './access.js';
import type { Context } from './context.js';
import { badInput } from './errors.js';
import type { Maybe } from './input.js';

export interface Page<T> {
  readonly nodes: readonly T[];
  readonly totalCount: number;
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor?: string };
}

interface PageArgs<F> {
  readonly filter?: Maybe<F>;
  readonly first?: Maybe<number>;
  readonly after?: Maybe<string>;
}

export const DEFAULT_PAGE_SIZE = 100;

export const sorted = <T extends { readonly id: string }>(items: T[]): T[] =>
  items.sort((a, b) => compareIds(a.id, b.id));

export function loadedStore(context: Context, topic?: 'task'): Store {
  checkReady(context, topic);
  return context.services.store;
}

/** A page cursor holds the last ID, so paging stays in step while items come and go. */
function page<T extends { readonly id: string }>(items: T[], { first, after }: PageArgs<unknown>): Page<T> {
  const size = first ?? DEFAULT_PAGE_SIZE;
  if (size < 0) throw badInput('first', 'must not be negative');
  const [, lastId] = /^after (.*)$/s.exec(Buffer.from(after ?? '', 'base64url').toString()) ?? [];
  if (typeof after === 'string' && lastId === undefined) throw badInput('after', "must be a page's endCursor");

  const rest = sorted(lastId === undefined ? items : items.filter(({ id }) => compareIds(id, lastId) > 0));
  const nodes = rest.slice(0, size);
  const last = nodes.at(-1);
  const endCursor = last && Buffer.from(`after ${last.id}`).toString('base64url');
  return { nodes, totalCount: items.length, pageInfo: { hasNextPage: rest.length > size, endCursor } };
}

export const agents = (context: Context, args: PageArgs<AgentFilter>): Page<Agent> =>
  page(new AgentSelection(args.filter ?? {}, context.caller.reach).list(loadedStore(context)), args);

export const calls = (context: Context, args: PageArgs<CallFilter>): Page<Call> =>
  page(new CallSelection(args.filter ?? {}, context.caller.reach).list(loadedStore(context)), args);

export const tasks = (context: Context, args: PageArgs<TaskFilter>): Page<Task> =>
  page(new TaskSelection(args.filter ?? {}, context.caller.reach).list(loadedStore(context, 'task')), args);

export const teams = (context: Context): Team[] =>
  sorted(loadedStore(context).teams.all()).filter(({ id }) => visibleTeam(context, id));

export const visibleAgents = (context: Context, ids: readonly string[]): Agent[] =>
  ids.flatMap((id) => visibleAgent(context, id) ?? []);

export const membersOf = (context: Context, team: Team): Agent[] =>
  sorted(context.services.store.agents.by('team', team.id)).filter(({ id }) => visibleAgent(context, id));

export function callsOf({ caller, services }: Context, agent: Agent): Call[] {
  const all = services.store.calls.by('agent', agent.id);
  return caller.reach ? new CallSelection({ agentIds: [agent.id] }, caller.reach).list(services.store) : all;
}

export const tasksOf = ({ caller, services }: Context, agent: Agent): Task[] =>
  new TaskSelection({ agentIds: [agent.id] }, caller.reach).list(services.store);

export function precisionQueues(context: Context): PrecisionQueue[] {
  const queues = loadedStore(context)
    .skillGroups.all()
    .flatMap((group) => group.precisionQueue ?? []);
  return sorted([...new Map(queues.map((queue) => [queue.id, queue])).values()]);
}

export const skillGroupsOf = ({ services }: Context, queue: PrecisionQueue): SkillGroup[] =>
  services.store.skillGroups.by('precisionQueue', queue.id);
