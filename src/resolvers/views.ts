// What an extension's fields see of our records. The records stay private, so that they can change between releases.
import { visibleNumberOf } from '../history/hidden-numbers.js';
import type { CallRecord } from '../history/records.js';
import { seesCall } from '../live/events/selections.js';
import type { Agent } from '../live/model/agent.js';
import type { CallData } from '../live/model/call-data.js';
import { type CallState, stateOf } from '../live/model/call-state.js';
import type { Call, CallDirection } from '../live/model/call.js';
import { knownContact } from '../live/model/contact/of-call.js';
import type { SkillGroup, Team } from '../live/model/directory.js';
import type { AgentState } from '../live/model/names.js';
import type { Task, TaskCertainty, TaskState } from '../live/model/task.js';
import { hiddenFrom, mayReach, visibleAgent, visibleCall, visibleData, visibleTask, visibleTeam } from './access.js';
import type { Caller, Scope } from './caller.js';
import type { Context } from './context.js';

/** Who asks. */
export interface CallerView {
  readonly id: string;
  readonly scopes: readonly Scope[];
  /** The agent and the teams to which the credential is bound. Null if it reaches everyone. */
  readonly binding: { readonly agentId: string | null; readonly teamIds: readonly string[] } | null;
}

/** Call data, less what the caller may not see. */
export interface CallDataView {
  readonly variables: readonly { readonly number: number; readonly value: string }[];
  readonly namedVariables: readonly { readonly name: string; readonly index: number | null; readonly value: string }[];
  readonly wrapUp: string | null;
  readonly callerEnteredDigits: string | null;
  readonly userToUserInfo: string | null;
  readonly customerPhoneNumber: string | null;
  readonly customerAccountNumber: string | null;
}

export interface CallView {
  readonly id: string;
  readonly state: CallState;
  readonly direction: CallDirection | null;
  readonly customerNumber: string | null;
  readonly ani: string | null;
  readonly dnis: string | null;
  readonly dialedNumber: string | null;
  readonly skillGroupId: string | null;
  /** The agents on the call whom the caller may see. */
  readonly agentIds: readonly string[];
  readonly data: CallDataView;
}

export interface AgentView {
  readonly id: string;
  readonly loginName: string | null;
  readonly firstName: string | null;
  readonly lastName: string | null;
  readonly extension: string | null;
  readonly state: AgentState;
  readonly teamId: string | null;
  readonly skillGroupIds: readonly string[];
}

export interface TaskView {
  readonly id: string;
  readonly state: TaskState;
  readonly certainty: TaskCertainty;
  readonly mediaDomainId: string | null;
  readonly skillGroupId: string | null;
  readonly agentId: string | null;
  readonly data: CallDataView;
}

export interface CallRecordView extends Pick<
  CallRecord,
  'id' | 'callId' | 'contactId' | 'agentId' | 'teamId' | 'skillGroupId' | 'direction' | 'customerNumber' | 'outcome'
> {
  readonly data: CallDataView;
}

export interface SkillGroupView {
  readonly id: string;
  readonly number: number;
  readonly name: string | null;
  readonly mediaDomainId: string | null;
}

export interface TeamView {
  readonly id: string;
  readonly name: string | null;
}

/** The types that an extension may add fields to, and may return. */
export interface Views {
  readonly Call: CallView;
  readonly Agent: AgentView;
  readonly Task: TaskView;
  readonly CallRecord: CallRecordView;
  readonly SkillGroup: SkillGroupView;
  readonly Team: TeamView;
}
export type OpenType = keyof Views;

interface Records {
  readonly Call: Call;
  readonly Agent: Agent;
  readonly Task: Task;
  readonly CallRecord: CallRecord;
  readonly SkillGroup: SkillGroup;
  readonly Team: Team;
}

interface Access<T extends OpenType> {
  view(record: Records[T], context: Context): Views[T];
  mayRead(record: Records[T], context: Context): boolean;
  /** Absent for a type that the live model does not hold. */
  find?(id: string, context: Context): Records[T] | undefined;
}

function frozen<T>(value: T): T {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

export const callerView = ({ id, scopes, reach }: Caller): CallerView =>
  frozen({
    id,
    scopes: [...scopes],
    binding: reach ? { agentId: reach.agentId ?? null, teamIds: [...reach.teamIds] } : null,
  });

function dataView(all: CallData, context: Context): CallDataView {
  const data = visibleData(context, all);
  return {
    variables: data.variables.flatMap(({ number, value }) => (value ? { number, value } : [])),
    namedVariables: data.namedVariables.flatMap(({ name, index = null, value }) =>
      value ? { name, index, value } : [],
    ),
    wrapUp: data.wrapUp || null,
    callerEnteredDigits: data.callerEnteredDigits || null,
    userToUserInfo: data.userToUserInfo || null,
    customerPhoneNumber: data.customerPhoneNumber || null,
    customerAccountNumber: data.customerAccountNumber || null,
  };
}

function callView(call: Call, context: Context): CallView {
  const contact = knownContact(context.services.store, call);
  return {
    id: call.id,
    state: stateOf(call),
    direction: contact?.direction ?? null,
    customerNumber: hiddenFrom(context).visibleNumber(contact, call.data) ?? null,
    ani: call.ani ?? null,
    dnis: call.dnis ?? null,
    dialedNumber: call.dialedNumber ?? null,
    skillGroupId: call.skillGroupId ?? null,
    agentIds: call.parties.flatMap(({ agentId }) => visibleAgent(context, agentId)?.id ?? []),
    data: dataView(call.data, context),
  };
}

const ACCESS: { readonly [T in OpenType]: Access<T> } = {
  Call: {
    view: callView,
    mayRead: (call, { caller }) => seesCall(caller.reach, call),
    find: (id, context) => visibleCall(context, id),
  },
  Agent: {
    view: (agent, context) => ({
      id: agent.id,
      loginName: agent.loginName ?? null,
      firstName: agent.firstName ?? null,
      lastName: agent.lastName ?? null,
      extension: agent.extension ?? null,
      state: agent.voice.state,
      teamId: visibleTeam(context, agent.teamId)?.id ?? null,
      skillGroupIds: [...agent.skillGroupIds],
    }),
    mayRead: ({ id, teamId }, context) => mayReach(context, { agentId: id, teamId }),
    find: (id, context) => visibleAgent(context, id),
  },
  Task: {
    view: (task, context) => ({
      id: task.id,
      state: task.state,
      certainty: task.certainty ?? 'UNCERTAIN',
      mediaDomainId: task.mediaDomainId ?? null,
      skillGroupId: task.skillGroupId ?? null,
      agentId: visibleAgent(context, task.agentId)?.id ?? null,
      data: dataView(task.data, context),
    }),
    mayRead: (task, context) => mayReach(context, task),
    find: (id, context) => visibleTask(context, id),
  },
  CallRecord: {
    view: (record, context) => ({
      id: record.id,
      callId: record.callId,
      contactId: record.contactId,
      agentId: record.agentId,
      teamId: record.teamId,
      skillGroupId: record.skillGroupId,
      direction: record.direction,
      customerNumber: visibleNumberOf(record, hiddenFrom(context)),
      outcome: record.outcome,
      data: dataView(record.data, context),
    }),
    mayRead: ({ agentId, teamId }, context) => mayReach(context, { agentId, teamId: teamId ?? undefined }),
  },
  SkillGroup: {
    view: ({ id, number, name = null, mediaDomainId = null }) => ({ id, number, name, mediaDomainId }),
    mayRead: () => true,
    find: (id, { services }) => services.store.skillGroups.get(id),
  },
  Team: {
    view: ({ id, name = null }) => ({ id, name }),
    mayRead: ({ id }, context) => visibleTeam(context, id) !== undefined,
    find: (id, context) => visibleTeam(context, id),
  },
};

export const OPEN_TYPES = Object.keys(ACCESS) as readonly OpenType[];
export const isOpenType = (name: string): name is OpenType => Object.hasOwn(ACCESS, name);

const origins = new WeakMap<object, { readonly type: OpenType; readonly record: object }>();

export function viewOf<T extends OpenType>(type: T, record: unknown, context: Context): Views[T] {
  const view = frozen(ACCESS[type].view(record as Records[T], context));
  origins.set(view, { type, record: record as object });
  return view;
}

/** The type of which a value is a view, if it is one. */
export const typeOfView = (value: unknown): OpenType | undefined => origins.get(value as object)?.type;

/**
 * Gives the record that an extension means by a view, an ID or an object with an ID. The caller's rights are checked
 * even for a view, since an extension may have kept it from another caller's operation.
 */
export function recordFor<T extends OpenType>(type: T, value: unknown, context: Context): object | undefined {
  const access: Access<T> = ACCESS[type];
  const origin = origins.get(value as object);
  if (origin?.type === type) return access.mayRead(origin.record as Records[T], context) ? origin.record : undefined;
  const id = typeof value === 'string' ? value : (value as { id?: unknown }).id;
  if (typeof id !== 'string' || !access.find)
    throw new Error(
      `A field of the type ${type} must give ${access.find ? 'an ID, or ' : ''}a ${type} that it was given`,
    );
  return access.find(id, context);
}
