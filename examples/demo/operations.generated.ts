/** Internal type. DO NOT USE DIRECTLY. */
type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
/** Internal type. DO NOT USE DIRECTLY. */
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
import type { DocumentTypeDecoration } from '@graphql-typed-document-node/core';
/** What an agent event tells. */
export type AgentEventKind =
  /** The agent is new, or the agent's state or configuration has changed. */
  | 'CHANGED'
  /** Nothing has happened, and here is a fresh cursor. */
  | 'PROGRESS'
  /** The agent has been deleted, or given another login ID. */
  | 'REMOVED'
  /** Forget everything. A snapshot follows. */
  | 'RESET'
  /** One item as it is now, between RESET and SYNCED. */
  | 'SNAPSHOT'
  /** The snapshot is complete, and changes follow. */
  | 'SYNCED';

/** An agent's state in one media domain. */
export type AgentState =
  /** Working on a task. */
  | 'ACTIVE'
  /** Waiting for a call. */
  | 'AVAILABLE'
  /** Busy with work for another skill group. */
  | 'BUSY_OTHER'
  /** Every call of the agent is on hold. */
  | 'HOLD'
  /** Called away from a task by work in another domain. */
  | 'INTERRUPTED'
  /** Signing in. It passes at once to NOT_READY. */
  | 'LOGIN'
  /** Signed out. */
  | 'LOGOUT'
  /** Ready for a task, and has none. */
  | 'NOT_ACTIVE'
  /** Signed in, and taking no routed work. */
  | 'NOT_READY'
  /** Has paused a task. */
  | 'PAUSED'
  /** Chosen for a call or task that is on its way. */
  | 'RESERVED'
  /** On a call. */
  | 'TALKING'
  /** The server has not said, or gave a value that no table lists. */
  | 'UNKNOWN'
  /** Wrapping up, and NOT_READY afterwards. */
  | 'WORK_NOT_READY'
  /** Wrapping up, and AVAILABLE afterwards. */
  | 'WORK_READY';

/** A button of a softphone. */
export type CallAction =
  /** `answerCall`, or `deflectCall` to send it elsewhere. */
  | 'ANSWER'
  /** `conferenceCall`: without `to` on either call of a consultation, and with `to` on any other. */
  | 'CONFERENCE'
  /** `consultCall`. */
  | 'CONSULT'
  /** `hangUp`. */
  | 'HANG_UP'
  /** `holdCall`. */
  | 'HOLD'
  /** `retrieveCall`. */
  | 'RETRIEVE'
  /** `sendDtmf`. */
  | 'SEND_DTMF'
  /** `transferCall`: without `to` on either call of a consultation, and with `to` on any other. */
  | 'TRANSFER';

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type CallActionInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
};

/** Data to write. What is left out keeps its value. What is too long is refused, and never cut. */
export type CallDataInput = {
  /** ECC values, up to 2,000 bytes in all with their names. */
  namedVariables?: Array<NamedVariableInput> | null | undefined;
  /** Up to 131 bytes, in hex. */
  userToUserInfo?: string | null | undefined;
  /** Call variables. */
  variables?: Array<CallVariableInput> | null | undefined;
  /** Wrap-up data, up to 39 bytes. */
  wrapUp?: string | null | undefined;
};

/** What a call event tells. */
export type CallEventKind =
  /** The switch has begun the call. */
  | 'BEGAN'
  /** The last party has left. */
  | 'CLEARED'
  /** A party has brought another in. */
  | 'CONFERENCED'
  /** One party has left. */
  | 'CONNECTION_CLEARED'
  /** The call's data or number has changed, or has been fetched. */
  | 'DATA_UPDATED'
  /** A phone rings. This is the moment for a screen pop. */
  | 'DELIVERED'
  /** The call has left such a queue. */
  | 'DEQUEUED'
  /** The call has been taken away from where it rang. */
  | 'DIVERTED'
  /** The call is over. Only wrap-up data may follow. */
  | 'ENDED'
  /** A party has answered. */
  | 'ESTABLISHED'
  /** The call did not go through. */
  | 'FAILED'
  /** The agent's greeting has ended. */
  | 'GREETING_ENDED'
  /** The agent's greeting has failed. */
  | 'GREETING_FAILED'
  /** The agent's greeting has started. */
  | 'GREETING_STARTED'
  /** A party has put the call on hold. */
  | 'HELD'
  /** An audio stream has started. */
  | 'MEDIA_STARTED'
  /** An audio stream has stopped. */
  | 'MEDIA_STOPPED'
  /** A phone has dialled. */
  | 'ORIGINATED'
  /** The parties or their allowed actions have changed through another call, or have been fetched. */
  | 'PARTIES_UPDATED'
  /** Nothing has happened, and here is a fresh cursor. */
  | 'PROGRESS'
  /** The call has joined a queue of the peripheral. */
  | 'QUEUED'
  /** An outbound call has left for another network. */
  | 'REACHED_NETWORK'
  /** Network recording has ended. */
  | 'RECORDING_ENDED'
  /** Network recording has failed. */
  | 'RECORDING_FAILED'
  /** Network recording has started. */
  | 'RECORDING_STARTED'
  /** Forget everything. A snapshot follows. */
  | 'RESET'
  /** A party has taken the call off hold. */
  | 'RETRIEVED'
  /** The router has chosen an agent. The call usually rings next. */
  | 'ROUTED'
  /** The routed call will not arrive. */
  | 'ROUTING_ABORTED'
  /** A phone has dial tone. */
  | 'SERVICE_INITIATED'
  /** One item as it is now, between RESET and SYNCED. */
  | 'SNAPSHOT'
  /** The snapshot is complete, and changes follow. */
  | 'SYNCED'
  /** A party has handed the call on, and left. */
  | 'TRANSFERRED';

/** Where a call as a whole stands. */
export type CallState =
  /** Ringing. */
  | 'ALERTING'
  /** Answered, and going on. */
  | 'CONNECTED'
  /** Over, or merged into another call. */
  | 'ENDED'
  /** It did not go through, and has not been hung up yet. */
  | 'FAILED'
  /** On hold, so that nobody on it can talk to anybody. */
  | 'HELD'
  /** Begun, and not ringing anywhere yet. */
  | 'INITIATED'
  /** Waiting in a queue of the peripheral. */
  | 'QUEUED'
  /** The router has chosen an agent, and the call has not arrived yet. */
  | 'ROUTED';

/** A value for one call variable. */
export type CallVariableInput = {
  /** 1 to 10. */
  number: number;
  /** Up to 40 bytes. An empty string clears it. */
  value: string;
};

/** Where one party of a call stands. */
export type ConnectionState =
  /** Its phone is ringing. */
  | 'ALERTING'
  /** On the call. */
  | 'CONNECT'
  /** Its call did not go through. */
  | 'FAIL'
  /** Has put the call on hold. */
  | 'HOLD'
  /** Has dial tone, or is dialling. */
  | 'INITIATE'
  /** No longer on the call. */
  | 'NULL'
  /** Waiting in a queue. */
  | 'QUEUED'
  /** The server gave no state, or one that no table lists. */
  | 'UNKNOWN';

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type ConsultCallInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** Overrides what the consultation inherits from the first call. */
  data?: CallDataInput | null | undefined;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** The number to dial, up to 39 bytes. */
  to: string;
};

/** With `to`, a single step. Without it, completes the consultation, and `callId` may name either call. Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type JoinCallsInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** The consultation, if the agent has more than one. */
  consultCallId?: string | null | undefined;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** The number to bring in without consulting. */
  to?: string | null | undefined;
};

/** A new call. Give `agentId` or `extension`. */
export type MakeCallInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** Data for the call. */
  data?: CallDataInput | null | undefined;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** The number to dial, up to 39 bytes. */
  to: string;
};

/** A value for an ECC variable, which an administrator must have configured. */
export type NamedVariableInput = {
  /** For an element of an ECC array, 0 to 255. */
  index?: number | null | undefined;
  /** The configured name, such as user.caseId. Up to 32 bytes. */
  name: string;
  /** Up to 210 bytes. An empty string clears it. */
  value: string;
};

/** A voice state that can be asked for. */
export type RequestedAgentState =
  /** Start taking calls. */
  | 'AVAILABLE'
  /** Sign in at an extension. The agent ends up NOT_READY. */
  | 'LOGIN'
  /** Sign out. The agent must be NOT_READY. */
  | 'LOGOUT'
  /** Stop taking calls, or change the reason for not taking them. */
  | 'NOT_READY'
  /** Wrap up, then become NOT_READY. */
  | 'WORK_NOT_READY'
  /** Wrap up, then become AVAILABLE. */
  | 'WORK_READY';

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type SendDtmfInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** Up to 31 of 0 to 9, *, # and A to D. */
  digits: string;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
};

/** A voice state for an agent. */
export type SetAgentStateInput = {
  /** The login ID. */
  agentId: string;
  /** Needed for LOGIN; otherwise the gateway knows it. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** The agent's password, for LOGIN and LOGOUT. It is neither logged nor stored. */
  password?: string | null | undefined;
  /** The site's reason for NOT_READY or LOGOUT, 0 to 65535. */
  reasonCode?: number | null | undefined;
  /** True for an agent who signs in without a password. From protocol 20. */
  singleSignOn?: boolean | null | undefined;
  /** The state to go to. */
  state: RequestedAgentState;
};

/** A made-up call. */
export type SimulateInboundCallInput = {
  /** An agent who is signed in. 1001 to 1005 are yours to drive. */
  agentId: string;
  /** The caller's number. Without it, one is made up. */
  ani?: string | null | undefined;
  /** Data for the call. */
  data?: CallDataInput | null | undefined;
  /** The number that the caller dialled. Without it, the skill group's. */
  dialedNumber?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** A voice skill group. Without it, the first. */
  skillGroupId?: string | null | undefined;
};

/** What a task event tells. */
export type TaskEventKind =
  /** The task has come into being. */
  | 'BEGAN'
  /** Its data has changed. */
  | 'DATA_UPDATED'
  /** It has left a queue. */
  | 'DEQUEUED'
  /** It is over. */
  | 'ENDED'
  /** It has outlived its limit, or the gateway has given up on a task whose end it cannot learn. */
  | 'EXPIRED'
  /** It has been shown to the agent. */
  | 'OFFERED'
  /** The agent has set it aside. */
  | 'PAUSED'
  /** Nothing has happened, and here is a fresh cursor. */
  | 'PROGRESS'
  /** It has joined a queue. */
  | 'QUEUED'
  /** Forget everything. A snapshot follows. */
  | 'RESET'
  /** The agent has taken it up again. */
  | 'RESUMED'
  /** The router has chosen an agent. Every server tells this in full. */
  | 'ROUTED'
  /** The routed task will not arrive. Every server tells this in full. */
  | 'ROUTING_ABORTED'
  /** One item as it is now, between RESET and SYNCED. */
  | 'SNAPSHOT'
  /** The agent has begun on it. */
  | 'STARTED'
  /** The snapshot is complete, and changes follow. */
  | 'SYNCED'
  /** The agent has begun to wrap it up. */
  | 'WRAPPED_UP';

/** Where a task stands. Without a task layout it stays ROUTED until it ends. */
export type TaskState =
  /** Being worked on. */
  | 'ACTIVE'
  /** Over, or given up on. */
  | 'ENDED'
  /** Known, and neither queued nor routed. */
  | 'NEW'
  /** Shown to the agent. */
  | 'OFFERED'
  /** Set aside by the agent. */
  | 'PAUSED'
  /** Waiting for an agent. */
  | 'QUEUED'
  /** The router has chosen an agent. */
  | 'ROUTED'
  /** Being wrapped up. */
  | 'WRAP_UP';

export type AgentFragment = { id: string, firstName: string | null, lastName: string | null, extension: string | null, state: AgentState, stateSince: string | null, nextState: AgentState | null, requestableStates: Array<RequestedAgentState> };

export type CallFragment = { id: string, state: CallState, ani: string | null, dialedNumber: string | null, startedAt: string | null, skillGroup: { name: string | null } | null, consultFor: { id: string } | null, data: { variables: Array<{ number: number, value: string }>, namedVariables: Array<{ name: string, index: number | null, value: string }> }, parties: Array<{ device: string | null, state: ConnectionState, allowedActions: Array<CallAction>, agent: { id: string, firstName: string | null, lastName: string | null } | null }> };

export type TaskFragment = { id: string, state: TaskState, createdAt: string, mediaDomain: { name: string | null } | null, agent: { firstName: string | null, lastName: string | null } | null, data: { topic: string | null } };

export type QueueFragment = { skillGroupId: string | null, now: { agentsLoggedOn: number | null, agentsAvail: number | null, routerCallsQNow: number | null, longestRouterCallQNow: number | null }, today: { handledCalls: number | null } };

export type SkillGroupsQueryVariables = Exact<{ [key: string]: never; }>;


export type SkillGroupsQuery = { skillGroups: Array<{ id: string, name: string | null }> };

export type StatusSubscriptionVariables = Exact<{ [key: string]: never; }>;


export type StatusSubscription = { statusChanges: { ready: boolean, problem: string | null, protocolVersion: number | null } };

export type AgentsSubscriptionVariables = Exact<{
  after?: string | null | undefined;
}>;


export type AgentsSubscription = { agentEvents: { kind: AgentEventKind, cursor: string, matches: boolean, agent: { id: string, firstName: string | null, lastName: string | null, extension: string | null, state: AgentState, stateSince: string | null, nextState: AgentState | null, requestableStates: Array<RequestedAgentState> } | null } };

export type CallsSubscriptionVariables = Exact<{
  after?: string | null | undefined;
}>;


export type CallsSubscription = { callEvents: { kind: CallEventKind, cursor: string, matches: boolean, call: { id: string, state: CallState, ani: string | null, dialedNumber: string | null, startedAt: string | null, skillGroup: { name: string | null } | null, consultFor: { id: string } | null, data: { variables: Array<{ number: number, value: string }>, namedVariables: Array<{ name: string, index: number | null, value: string }> }, parties: Array<{ device: string | null, state: ConnectionState, allowedActions: Array<CallAction>, agent: { id: string, firstName: string | null, lastName: string | null } | null }> } | null } };

export type TasksSubscriptionVariables = Exact<{
  after?: string | null | undefined;
}>;


export type TasksSubscription = { taskEvents: { kind: TaskEventKind, cursor: string, matches: boolean, task: { id: string, state: TaskState, createdAt: string, mediaDomain: { name: string | null } | null, agent: { firstName: string | null, lastName: string | null } | null, data: { topic: string | null } } | null } };

export type QueuesSubscriptionVariables = Exact<{
  ids: Array<string> | string;
}>;


export type QueuesSubscription = { queue: { skillGroupId: string | null, now: { agentsLoggedOn: number | null, agentsAvail: number | null, routerCallsQNow: number | null, longestRouterCallQNow: number | null }, today: { handledCalls: number | null } } };

export type SetStateMutationVariables = Exact<{
  input: SetAgentStateInput;
}>;


export type SetStateMutation = { setAgentState: { settled: boolean } | null };

export type DialMutationVariables = Exact<{
  input: MakeCallInput;
}>;


export type DialMutation = { makeCall: { settled: boolean } | null };

export type AnswerMutationVariables = Exact<{
  input: CallActionInput;
}>;


export type AnswerMutation = { answerCall: { settled: boolean } | null };

export type HoldMutationVariables = Exact<{
  input: CallActionInput;
}>;


export type HoldMutation = { holdCall: { settled: boolean } | null };

export type RetrieveMutationVariables = Exact<{
  input: CallActionInput;
}>;


export type RetrieveMutation = { retrieveCall: { settled: boolean } | null };

export type HangUpMutationVariables = Exact<{
  input: CallActionInput;
}>;


export type HangUpMutation = { hangUp: { settled: boolean } | null };

export type ConsultMutationVariables = Exact<{
  input: ConsultCallInput;
}>;


export type ConsultMutation = { consultCall: { settled: boolean } | null };

export type TransferMutationVariables = Exact<{
  input: JoinCallsInput;
}>;


export type TransferMutation = { transferCall: { settled: boolean } | null };

export type ConferenceMutationVariables = Exact<{
  input: JoinCallsInput;
}>;


export type ConferenceMutation = { conferenceCall: { settled: boolean } | null };

export type SendTonesMutationVariables = Exact<{
  input: SendDtmfInput;
}>;


export type SendTonesMutation = { sendDtmf: { settled: boolean } | null };

export type RingMutationVariables = Exact<{
  input: SimulateInboundCallInput;
}>;


export type RingMutation = { simulateInboundCall: { settled: boolean } | null };

export class TypedDocumentString<TResult, TVariables>
  extends String
  implements DocumentTypeDecoration<TResult, TVariables>
{
  __apiType?: NonNullable<DocumentTypeDecoration<TResult, TVariables>['__apiType']>;
  private value: string;
  public __meta__?: Record<string, any> | undefined;

  constructor(value: string, __meta__?: Record<string, any> | undefined) {
    super(value);
    this.value = value;
    this.__meta__ = __meta__;
  }

  override toString(): string & DocumentTypeDecoration<TResult, TVariables> {
    return this.value;
  }
}
export const AgentFragmentDoc = new TypedDocumentString(`
    fragment Agent on Agent {
  id
  firstName
  lastName
  extension
  state
  stateSince
  nextState
  requestableStates
}
    `, {"fragmentName":"Agent"}) as unknown as TypedDocumentString<AgentFragment, unknown>;
export const CallFragmentDoc = new TypedDocumentString(`
    fragment Call on Call {
  id
  state
  ani
  dialedNumber
  startedAt
  skillGroup {
    name
  }
  consultFor {
    id
  }
  data {
    variables {
      number
      value
    }
    namedVariables {
      name
      index
      value
    }
  }
  parties {
    device
    state
    allowedActions
    agent {
      id
      firstName
      lastName
    }
  }
}
    `, {"fragmentName":"Call"}) as unknown as TypedDocumentString<CallFragment, unknown>;
export const TaskFragmentDoc = new TypedDocumentString(`
    fragment Task on Task {
  id
  state
  createdAt
  mediaDomain {
    name
  }
  agent {
    firstName
    lastName
  }
  data {
    topic: variable(number: 2)
  }
}
    `, {"fragmentName":"Task"}) as unknown as TypedDocumentString<TaskFragment, unknown>;
export const QueueFragmentDoc = new TypedDocumentString(`
    fragment Queue on SkillGroupStatistics {
  skillGroupId
  now {
    agentsLoggedOn
    agentsAvail
    routerCallsQNow
    longestRouterCallQNow
  }
  today {
    handledCalls
  }
}
    `, {"fragmentName":"Queue"}) as unknown as TypedDocumentString<QueueFragment, unknown>;
export const SkillGroupsDocument = new TypedDocumentString(`
    query SkillGroups {
  skillGroups {
    id
    name
  }
}
    `) as unknown as TypedDocumentString<SkillGroupsQuery, SkillGroupsQueryVariables>;
export const StatusDocument = new TypedDocumentString(`
    subscription Status {
  statusChanges {
    ready
    problem
    protocolVersion
  }
}
    `) as unknown as TypedDocumentString<StatusSubscription, StatusSubscriptionVariables>;
export const AgentsDocument = new TypedDocumentString(`
    subscription Agents($after: String) {
  agentEvents(after: $after) {
    kind
    cursor
    matches
    agent {
      ...Agent
    }
  }
}
    fragment Agent on Agent {
  id
  firstName
  lastName
  extension
  state
  stateSince
  nextState
  requestableStates
}`) as unknown as TypedDocumentString<AgentsSubscription, AgentsSubscriptionVariables>;
export const CallsDocument = new TypedDocumentString(`
    subscription Calls($after: String) {
  callEvents(after: $after) {
    kind
    cursor
    matches
    call {
      ...Call
    }
  }
}
    fragment Call on Call {
  id
  state
  ani
  dialedNumber
  startedAt
  skillGroup {
    name
  }
  consultFor {
    id
  }
  data {
    variables {
      number
      value
    }
    namedVariables {
      name
      index
      value
    }
  }
  parties {
    device
    state
    allowedActions
    agent {
      id
      firstName
      lastName
    }
  }
}`) as unknown as TypedDocumentString<CallsSubscription, CallsSubscriptionVariables>;
export const TasksDocument = new TypedDocumentString(`
    subscription Tasks($after: String) {
  taskEvents(after: $after) {
    kind
    cursor
    matches
    task {
      ...Task
    }
  }
}
    fragment Task on Task {
  id
  state
  createdAt
  mediaDomain {
    name
  }
  agent {
    firstName
    lastName
  }
  data {
    topic: variable(number: 2)
  }
}`) as unknown as TypedDocumentString<TasksSubscription, TasksSubscriptionVariables>;
export const QueuesDocument = new TypedDocumentString(`
    subscription Queues($ids: [ID!]!) {
  queue: skillGroupStatisticsUpdates(skillGroupIds: $ids) {
    ...Queue
  }
}
    fragment Queue on SkillGroupStatistics {
  skillGroupId
  now {
    agentsLoggedOn
    agentsAvail
    routerCallsQNow
    longestRouterCallQNow
  }
  today {
    handledCalls
  }
}`) as unknown as TypedDocumentString<QueuesSubscription, QueuesSubscriptionVariables>;
export const SetStateDocument = new TypedDocumentString(`
    mutation SetState($input: SetAgentStateInput!) {
  setAgentState(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<SetStateMutation, SetStateMutationVariables>;
export const DialDocument = new TypedDocumentString(`
    mutation Dial($input: MakeCallInput!) {
  makeCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<DialMutation, DialMutationVariables>;
export const AnswerDocument = new TypedDocumentString(`
    mutation Answer($input: CallActionInput!) {
  answerCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<AnswerMutation, AnswerMutationVariables>;
export const HoldDocument = new TypedDocumentString(`
    mutation Hold($input: CallActionInput!) {
  holdCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<HoldMutation, HoldMutationVariables>;
export const RetrieveDocument = new TypedDocumentString(`
    mutation Retrieve($input: CallActionInput!) {
  retrieveCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<RetrieveMutation, RetrieveMutationVariables>;
export const HangUpDocument = new TypedDocumentString(`
    mutation HangUp($input: CallActionInput!) {
  hangUp(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<HangUpMutation, HangUpMutationVariables>;
export const ConsultDocument = new TypedDocumentString(`
    mutation Consult($input: ConsultCallInput!) {
  consultCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<ConsultMutation, ConsultMutationVariables>;
export const TransferDocument = new TypedDocumentString(`
    mutation Transfer($input: JoinCallsInput!) {
  transferCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<TransferMutation, TransferMutationVariables>;
export const ConferenceDocument = new TypedDocumentString(`
    mutation Conference($input: JoinCallsInput!) {
  conferenceCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<ConferenceMutation, ConferenceMutationVariables>;
export const SendTonesDocument = new TypedDocumentString(`
    mutation SendTones($input: SendDtmfInput!) {
  sendDtmf(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<SendTonesMutation, SendTonesMutationVariables>;
export const RingDocument = new TypedDocumentString(`
    mutation Ring($input: SimulateInboundCallInput!) {
  simulateInboundCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<RingMutation, RingMutationVariables>;