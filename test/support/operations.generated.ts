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

/** Picks agents. Every list that is given must match; within a list, any value may. An empty list matches nothing. */
export type AgentFilter = {
  /** Login IDs. */
  agentIds?: Array<string> | null | undefined;
  /** Skill groups that the agent is in. */
  skillGroupIds?: Array<string> | null | undefined;
  /** Voice states. */
  states?: Array<AgentState> | null | undefined;
  /** Teams that the agent is a member of. */
  teamIds?: Array<string> | null | undefined;
};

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
  /** `respondToPreview`. A preview that awaits its answer offers this, REJECT and CLOSE, and nothing else. */
  | 'ACCEPT'
  /** `answerCall`, or `deflectCall` to send it elsewhere. */
  | 'ANSWER'
  /** `respondToPreview`. */
  | 'CLOSE'
  /** `conferenceCall`: without `to` on either call of a consultation, and with `to` on any other. */
  | 'CONFERENCE'
  /** `consultCall`. */
  | 'CONSULT'
  /** `dropParty`, for any other party that is not still ringing. */
  | 'DROP_PARTY'
  /** `hangUp`. */
  | 'HANG_UP'
  /** `holdCall`. */
  | 'HOLD'
  /** `reclassifyCall`. */
  | 'RECLASSIFY'
  /** `respondToPreview`. */
  | 'REJECT'
  /** `retrieveCall`. */
  | 'RETRIEVE'
  /** `scheduleCallback`, or `cancelCallback`. */
  | 'SCHEDULE_CALLBACK'
  /** `sendDtmf`. */
  | 'SEND_DTMF'
  /** `transferCall`: without `to` on either call of a consultation, and with `to` on any other. */
  | 'TRANSFER';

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
  /** A phone rings. To pop a screen, go by `Call.screenPop`, since a customer can also arrive without this event. */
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

/** Picks calls. Every list that is given must match; within a list, any value may. An empty list matches nothing. Whoever has left a call still gets the events of its end, with `matches: false`. */
export type CallFilter = {
  /** Agents who are on the call, or to whom it has been routed. */
  agentIds?: Array<string> | null | undefined;
  /** The calls themselves. */
  callIds?: Array<string> | null | undefined;
  /** Phones that are on the call. Leading zeros matter. */
  extensions?: Array<string> | null | undefined;
  /** The skill group that the call was routed to. */
  skillGroupIds?: Array<string> | null | undefined;
  /** The teams of the agents on the call. A call goes with an agent who changes team. */
  teamIds?: Array<string> | null | undefined;
};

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

/** How a call came about, by Cisco's classification. */
export type CallType =
  /** Acd in. */
  | 'ACD_IN'
  /** Agent inside. */
  | 'AGENT_INSIDE'
  /** Agent out. */
  | 'AGENT_OUT'
  /** Assist. */
  | 'ASSIST'
  /** Auto out. */
  | 'AUTO_OUT'
  /** Conference. */
  | 'CONFERENCE'
  /** Consult. */
  | 'CONSULT'
  /** Consult conference. */
  | 'CONSULT_CONFERENCE'
  /** Consult offerred. */
  | 'CONSULT_OFFERRED'
  /** Customer callback. */
  | 'CUSTOMER_CALLBACK'
  /** Customer ivr. */
  | 'CUSTOMER_IVR'
  /** Customer personal. */
  | 'CUSTOMER_PERSONAL'
  /** Customer predictive. */
  | 'CUSTOMER_PREDICTIVE'
  /** Customer preview. */
  | 'CUSTOMER_PREVIEW'
  /** Customer preview direct. */
  | 'CUSTOMER_PREVIEW_DIRECT'
  /** Emergency. */
  | 'EMERGENCY'
  /** Non acd. */
  | 'NON_ACD'
  /** Offered. */
  | 'OFFERED'
  /** Other in. */
  | 'OTHER_IN'
  /** Out. */
  | 'OUT'
  /** Overflow in. */
  | 'OVERFLOW_IN'
  /** Play agent greeting. */
  | 'PLAY_AGENT_GREETING'
  /** Preroute acd in. */
  | 'PREROUTE_ACD_IN'
  /** Preroute direct agent. */
  | 'PREROUTE_DIRECT_AGENT'
  /** Preview. */
  | 'PREVIEW'
  /** Record agent greeting. */
  | 'RECORD_AGENT_GREETING'
  /** Reservation. */
  | 'RESERVATION'
  /** Reservation callback. */
  | 'RESERVATION_CALLBACK'
  /** Reservation personal callback. */
  | 'RESERVATION_PERSONAL_CALLBACK'
  /** Reservation predictive. */
  | 'RESERVATION_PREDICTIVE'
  /** Reservation preview. */
  | 'RESERVATION_PREVIEW'
  /** Reservation preview direct. */
  | 'RESERVATION_PREVIEW_DIRECT'
  /** Supervisor bargein. */
  | 'SUPERVISOR_BARGEIN'
  /** Supervisor intercept. */
  | 'SUPERVISOR_INTERCEPT'
  /** Supervisor monitor. */
  | 'SUPERVISOR_MONITOR'
  /** Supervisor whisper. */
  | 'SUPERVISOR_WHISPER'
  /** Task routed by application. */
  | 'TASK_ROUTED_BY_APPLICATION'
  /** Task routed by icm. */
  | 'TASK_ROUTED_BY_ICM'
  /** Transfer in. */
  | 'TRANSFER_IN'
  /** Unmonitored. */
  | 'UNMONITORED'
  /** Voice call back. */
  | 'VOICE_CALL_BACK';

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

/** A voice state that can be asked for. */
export type RequestedAgentState =
  /** Start taking calls. During a call, this takes effect after it. */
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

/** What a CTI session is doing. */
export type SessionRole =
  /** It carries the events, and requests. */
  | 'ACTIVE'
  /** It is not open, and the gateway is trying. */
  | 'CONNECTING'
  /** It is not open, and not needed while the other side is active. */
  | 'IDLE'
  /** Its side is handing over. */
  | 'LEAVING'
  /** It carries requests only. */
  | 'REQUESTS'
  /** It is open on the idle side, ready to take over. */
  | 'STANDBY';

/** What a task event tells. */
export type TaskEventKind =
  /** The task has come into being. It needs a task layout. */
  | 'BEGAN'
  /** Its certainty, likely state or team has changed. A change of its variables needs a task layout. */
  | 'DATA_UPDATED'
  /** It has left a queue. It needs a task layout. */
  | 'DEQUEUED'
  /** It is over for certain. */
  | 'ENDED'
  /** It has outlived its limit, or the gateway has given it up because it cannot tell which task has ended. */
  | 'EXPIRED'
  /** It has been shown to the agent. */
  | 'OFFERED'
  /** The agent has set it aside. */
  | 'PAUSED'
  /** Nothing has happened, and here is a fresh cursor. */
  | 'PROGRESS'
  /** It has joined a queue. It needs a task layout. */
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

/** Picks tasks. Every list that is given must match; within a list, any value may. An empty list matches nothing. */
export type TaskFilter = {
  /** The agent who has the task. */
  agentIds?: Array<string> | null | undefined;
  /** The task's media domain. */
  mediaDomainIds?: Array<string> | null | undefined;
  /** The agent's team. A task goes with an agent who changes team. */
  teamIds?: Array<string> | null | undefined;
};

/** Where a task stands. `Task.certainty` says how sure that is. */
export type TaskState =
  /** Being worked on. */
  | 'ACTIVE'
  /** Over, or given up on. */
  | 'ENDED'
  /** Known, and neither queued nor routed. It needs a task layout. */
  | 'NEW'
  /** Shown to the agent. */
  | 'OFFERED'
  /** Set aside by the agent. */
  | 'PAUSED'
  /** Waiting for an agent. It needs a task layout. */
  | 'QUEUED'
  /** The router has chosen an agent. */
  | 'ROUTED'
  /** Being wrapped up. */
  | 'WRAP_UP';

export type StatusQueryVariables = Exact<{ [key: string]: never; }>;


export type StatusQuery = { status: { ready: boolean, simulated: boolean, protocolVersion: number | null }, agents: { totalCount: number, nodes: Array<{ id: string, firstName: string | null, state: AgentState, calls: Array<{ ani: string | null, state: CallState }> }> } };

export type SignInMutationVariables = Exact<{ [key: string]: never; }>;


export type SignInMutation = { setAgentState: { agent: { id: string, state: AgentState, requestableStates: Array<RequestedAgentState> } | null } | null };

export type MakeCallMutationVariables = Exact<{ [key: string]: never; }>;


export type MakeCallMutation = { makeCall: { call: { id: string, state: CallState, parties: Array<{ device: string | null, state: ConnectionState, allowedActions: Array<CallAction> }> } | null } | null };

export type SetDataMutationVariables = Exact<{ [key: string]: never; }>;


export type SetDataMutation = { setCallData: { call: { state: CallState, data: { variable: string | null, namedVariable: string | null } } | null } | null };

export type AskServerQueryVariables = Exact<{ [key: string]: never; }>;


export type AskServerQuery = { agentState: { state: AgentState, extension: string | null } | null, snapshotDevice: { calls: Array<{ state: ConnectionState, call: { dialedNumber: string | null } | null }> } | null, skillGroupStatistics: { now: { agentsLoggedOn: number | null, routerCallsQNow: number | null }, today: { handledCalls: number | null } } | null };

export type WatchSubscriptionVariables = Exact<{ [key: string]: never; }>;


export type WatchSubscription = { callEvents: { kind: CallEventKind, cursor: string, matches: boolean, call: { id: string, state: CallState, ani: string | null, parties: Array<{ device: string | null, state: ConnectionState }> } | null } };

export type HangUpMutationVariables = Exact<{ [key: string]: never; }>;


export type HangUpMutation = { hangUp: { call: { state: CallState, endedAt: string | null } | null } | null };

export type TakeCallMutationVariables = Exact<{ [key: string]: never; }>;


export type TakeCallMutation = { available: { agent: { state: AgentState } | null } | null, ringing: { call: { state: CallState, ani: string | null, skillGroup: { name: string | null } | null } | null } | null, answered: { call: { state: CallState } | null } | null, ended: { call: { state: CallState } | null } | null, notReady: { agent: { state: AgentState } | null } | null, signedOut: { agent: { state: AgentState } | null } | null };

export type HistoryQueryVariables = Exact<{ [key: string]: never; }>;


export type HistoryQuery = { callSummary: Array<{ wrapUp: string | null, calls: number, averageHandleSeconds: number | null }>, agentStateSummary: Array<{ state: AgentState, reason: string | null, seconds: number }> | null, callRecords: { nodes: Array<{ agentId: string, customerNumber: string | null, data: { variable: string | null } }> } };

export type CallViewFragment = { id: string, connectionCallId: number | null, state: CallState, type: CallType | null, ani: string | null, data: { wrapUp: string | null, variables: Array<{ number: number, value: string }>, namedVariables: Array<{ name: string, index: number | null, value: string }> }, parties: Array<{ device: string | null, state: ConnectionState, allowedActions: Array<CallAction> }> };

export type AgentViewFragment = { id: string, state: AgentState, extension: string | null, reasonCode: number | null, stateSince: string | null, media: Array<{ mediaDomainId: string, state: AgentState, numTasks: number | null }> };

export type TaskViewFragment = { id: string, state: TaskState, mediaDomainId: string | null };

export type CallsQueryVariables = Exact<{
  filter?: CallFilter | null | undefined;
}>;


export type CallsQuery = { calls: { nodes: Array<{ id: string, connectionCallId: number | null, state: CallState, type: CallType | null, ani: string | null, data: { wrapUp: string | null, variables: Array<{ number: number, value: string }>, namedVariables: Array<{ name: string, index: number | null, value: string }> }, parties: Array<{ device: string | null, state: ConnectionState, allowedActions: Array<CallAction> }> }> } };

export type AgentsQueryVariables = Exact<{
  filter?: AgentFilter | null | undefined;
}>;


export type AgentsQuery = { agents: { nodes: Array<{ id: string, state: AgentState, extension: string | null, reasonCode: number | null, stateSince: string | null, media: Array<{ mediaDomainId: string, state: AgentState, numTasks: number | null }> }> } };

export type TasksQueryVariables = Exact<{
  filter?: TaskFilter | null | undefined;
}>;


export type TasksQuery = { tasks: { nodes: Array<{ id: string, state: TaskState, mediaDomainId: string | null }> } };

export type ReadyQueryVariables = Exact<{ [key: string]: never; }>;


export type ReadyQuery = { status: { ready: boolean, problem: string | null, protocolVersion: number | null, activeServer: string | null, sessions: Array<{ role: SessionRole }> } };

export type CallEventsSubscriptionVariables = Exact<{
  filter?: CallFilter | null | undefined;
  kinds?: Array<CallEventKind> | CallEventKind | null | undefined;
  snapshot?: boolean | null | undefined;
  after?: string | null | undefined;
}>;


export type CallEventsSubscription = { callEvents: { cursor: string, kind: CallEventKind, matches: boolean, device: string | null, call: { id: string, connectionCallId: number | null, state: CallState, type: CallType | null, ani: string | null, data: { wrapUp: string | null, variables: Array<{ number: number, value: string }>, namedVariables: Array<{ name: string, index: number | null, value: string }> }, parties: Array<{ device: string | null, state: ConnectionState, allowedActions: Array<CallAction> }> } | null, mergedCall: { id: string } | null } };

export type AgentEventsSubscriptionVariables = Exact<{
  filter?: AgentFilter | null | undefined;
  snapshot?: boolean | null | undefined;
  after?: string | null | undefined;
}>;


export type AgentEventsSubscription = { agentEvents: { cursor: string, kind: AgentEventKind, matches: boolean, previousState: AgentState | null, agent: { id: string, state: AgentState, extension: string | null, reasonCode: number | null, stateSince: string | null, media: Array<{ mediaDomainId: string, state: AgentState, numTasks: number | null }> } | null } };

export type TaskEventsSubscriptionVariables = Exact<{
  filter?: TaskFilter | null | undefined;
  snapshot?: boolean | null | undefined;
  after?: string | null | undefined;
}>;


export type TaskEventsSubscription = { taskEvents: { cursor: string, kind: TaskEventKind, matches: boolean, rawBody: string | null, task: { id: string, state: TaskState, mediaDomainId: string | null } | null } };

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
export const CallViewFragmentDoc = new TypedDocumentString(`
    fragment CallView on Call {
  id
  connectionCallId
  state
  type
  ani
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
    wrapUp
  }
  parties {
    device
    state
    allowedActions
  }
}
    `, {"fragmentName":"CallView"}) as unknown as TypedDocumentString<CallViewFragment, unknown>;
export const AgentViewFragmentDoc = new TypedDocumentString(`
    fragment AgentView on Agent {
  id
  state
  extension
  reasonCode
  stateSince
  media {
    mediaDomainId
    state
    numTasks
  }
}
    `, {"fragmentName":"AgentView"}) as unknown as TypedDocumentString<AgentViewFragment, unknown>;
export const TaskViewFragmentDoc = new TypedDocumentString(`
    fragment TaskView on Task {
  id
  state
  mediaDomainId
}
    `, {"fragmentName":"TaskView"}) as unknown as TypedDocumentString<TaskViewFragment, unknown>;
export const StatusDocument = new TypedDocumentString(`
    query Status {
  status {
    ready
    simulated
    protocolVersion
  }
  agents(first: 3, filter: {states: [TALKING]}) {
    totalCount
    nodes {
      id
      firstName
      state
      calls {
        ani
        state
      }
    }
  }
}
    `) as unknown as TypedDocumentString<StatusQuery, StatusQueryVariables>;
export const SignInDocument = new TypedDocumentString(`
    mutation SignIn {
  setAgentState(input: {agentId: "1001", extension: "2001", state: LOGIN}) {
    agent {
      id
      state
      requestableStates
    }
  }
}
    `) as unknown as TypedDocumentString<SignInMutation, SignInMutationVariables>;
export const MakeCallDocument = new TypedDocumentString(`
    mutation MakeCall {
  makeCall(input: {agentId: "1001", to: "2025550123"}) {
    call {
      id
      state
      parties {
        device
        state
        allowedActions
      }
    }
  }
}
    `) as unknown as TypedDocumentString<MakeCallMutation, MakeCallMutationVariables>;
export const SetDataDocument = new TypedDocumentString(`
    mutation SetData {
  setCallData(
    input: {agentId: "1001", data: {variables: [{number: 3, value: "CASE-42"}], namedVariables: [{name: "user.topic", value: "Refund"}]}}
  ) {
    call {
      state
      data {
        variable(number: 3)
        namedVariable(name: "user.topic")
      }
    }
  }
}
    `) as unknown as TypedDocumentString<SetDataMutation, SetDataMutationVariables>;
export const AskServerDocument = new TypedDocumentString(`
    query AskServer {
  agentState(agentId: "1001") {
    state
    extension
  }
  snapshotDevice(extension: "2001") {
    calls {
      state
      call {
        dialedNumber
      }
    }
  }
  skillGroupStatistics(number: 100) {
    now {
      agentsLoggedOn
      routerCallsQNow
    }
    today {
      handledCalls
    }
  }
}
    `) as unknown as TypedDocumentString<AskServerQuery, AskServerQueryVariables>;
export const WatchDocument = new TypedDocumentString(`
    subscription Watch {
  callEvents(snapshot: true) {
    kind
    cursor
    matches
    call {
      id
      state
      ani
      parties {
        device
        state
      }
    }
  }
}
    `) as unknown as TypedDocumentString<WatchSubscription, WatchSubscriptionVariables>;
export const HangUpDocument = new TypedDocumentString(`
    mutation HangUp {
  hangUp(input: {agentId: "1001"}) {
    call {
      state
      endedAt
    }
  }
}
    `) as unknown as TypedDocumentString<HangUpMutation, HangUpMutationVariables>;
export const TakeCallDocument = new TypedDocumentString(`
    mutation TakeCall {
  available: setAgentState(input: {agentId: "1001", state: AVAILABLE}) {
    agent {
      state
    }
  }
  ringing: simulateInboundCall(input: {agentId: "1001", ani: "2025550199"}) {
    call {
      state
      ani
      skillGroup {
        name
      }
    }
  }
  answered: answerCall(input: {agentId: "1001"}) {
    call {
      state
    }
  }
  ended: hangUp(input: {agentId: "1001"}) {
    call {
      state
    }
  }
  notReady: setAgentState(input: {agentId: "1001", state: NOT_READY}) {
    agent {
      state
    }
  }
  signedOut: setAgentState(input: {agentId: "1001", state: LOGOUT}) {
    agent {
      state
    }
  }
}
    `) as unknown as TypedDocumentString<TakeCallMutation, TakeCallMutationVariables>;
export const HistoryDocument = new TypedDocumentString(`
    query History {
  callSummary(by: WRAP_UP) {
    wrapUp
    calls
    averageHandleSeconds
  }
  agentStateSummary(filter: {agentIds: ["1006"]}) {
    state
    reason
    seconds
  }
  callRecords(filter: {outcomes: [TRANSFERRED]}, first: 3) {
    nodes {
      agentId
      customerNumber
      data {
        variable(number: 3)
      }
    }
  }
}
    `) as unknown as TypedDocumentString<HistoryQuery, HistoryQueryVariables>;
export const CallsDocument = new TypedDocumentString(`
    query Calls($filter: CallFilter) {
  calls(filter: $filter, first: 1000) {
    nodes {
      ...CallView
    }
  }
}
    fragment CallView on Call {
  id
  connectionCallId
  state
  type
  ani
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
    wrapUp
  }
  parties {
    device
    state
    allowedActions
  }
}`) as unknown as TypedDocumentString<CallsQuery, CallsQueryVariables>;
export const AgentsDocument = new TypedDocumentString(`
    query Agents($filter: AgentFilter) {
  agents(filter: $filter, first: 1000) {
    nodes {
      ...AgentView
    }
  }
}
    fragment AgentView on Agent {
  id
  state
  extension
  reasonCode
  stateSince
  media {
    mediaDomainId
    state
    numTasks
  }
}`) as unknown as TypedDocumentString<AgentsQuery, AgentsQueryVariables>;
export const TasksDocument = new TypedDocumentString(`
    query Tasks($filter: TaskFilter) {
  tasks(filter: $filter, first: 1000) {
    nodes {
      ...TaskView
    }
  }
}
    fragment TaskView on Task {
  id
  state
  mediaDomainId
}`) as unknown as TypedDocumentString<TasksQuery, TasksQueryVariables>;
export const ReadyDocument = new TypedDocumentString(`
    query Ready {
  status {
    ready
    problem
    protocolVersion
    activeServer
    sessions {
      role
    }
  }
}
    `) as unknown as TypedDocumentString<ReadyQuery, ReadyQueryVariables>;
export const CallEventsDocument = new TypedDocumentString(`
    subscription CallEvents($filter: CallFilter, $kinds: [CallEventKind!], $snapshot: Boolean, $after: String) {
  callEvents(filter: $filter, kinds: $kinds, snapshot: $snapshot, after: $after) {
    cursor
    kind
    matches
    device
    call {
      ...CallView
    }
    mergedCall {
      id
    }
  }
}
    fragment CallView on Call {
  id
  connectionCallId
  state
  type
  ani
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
    wrapUp
  }
  parties {
    device
    state
    allowedActions
  }
}`) as unknown as TypedDocumentString<CallEventsSubscription, CallEventsSubscriptionVariables>;
export const AgentEventsDocument = new TypedDocumentString(`
    subscription AgentEvents($filter: AgentFilter, $snapshot: Boolean, $after: String) {
  agentEvents(filter: $filter, snapshot: $snapshot, after: $after) {
    cursor
    kind
    matches
    previousState
    agent {
      ...AgentView
    }
  }
}
    fragment AgentView on Agent {
  id
  state
  extension
  reasonCode
  stateSince
  media {
    mediaDomainId
    state
    numTasks
  }
}`) as unknown as TypedDocumentString<AgentEventsSubscription, AgentEventsSubscriptionVariables>;
export const TaskEventsDocument = new TypedDocumentString(`
    subscription TaskEvents($filter: TaskFilter, $snapshot: Boolean, $after: String) {
  taskEvents(filter: $filter, snapshot: $snapshot, after: $after) {
    cursor
    kind
    matches
    rawBody
    task {
      ...TaskView
    }
  }
}
    fragment TaskView on Task {
  id
  state
  mediaDomainId
}`) as unknown as TypedDocumentString<TaskEventsSubscription, TaskEventsSubscriptionVariables>;