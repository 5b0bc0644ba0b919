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

/** What answered the dialer's call. */
export type CallClassification =
  /** An answering machine. */
  | 'ANSWERING_MACHINE'
  /** A fax machine. */
  | 'FAX'
  /** The number is not valid. */
  | 'INVALID'
  /** A person. */
  | 'VOICE';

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

/** A variable, and the value that it must have. */
export type CallDataMatch = {
  /** As --history-search writes it: variable3, customerAccountNumber, or an ECC name such as user.caseId. */
  name: string;
  /** The whole value, in the same letter case. In an ECC array, any element may have it. */
  value: string;
};

/** Which way a call goes. */
export type CallDirection =
  /** From someone outside. */
  | 'INBOUND'
  /** Between colleagues. */
  | 'INTERNAL'
  /** To someone outside, from an agent or from the dialer. */
  | 'OUTBOUND';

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

/** How an agent's part in a call ended. */
export type CallOutcome =
  /** The other party hung up while the agent held the call. */
  | 'ABANDONED_ON_HOLD'
  /** The caller hung up while it rang at the agent's phone. */
  | 'ABANDONED_RINGING'
  /** The number that the agent dialled was busy or could not be reached. */
  | 'FAILED'
  /** The agent talked, and the call ended or went on among others. */
  | 'HANDLED'
  /** The agent did not answer, or the number that the agent dialled did not. */
  | 'NOT_ANSWERED'
  /** The agent transferred it. */
  | 'TRANSFERRED'
  /** The gateway did not see the end. */
  | 'UNKNOWN';

/** Picks call records. Everything that is given must match; within a list, any value may. A list may have 5000 items. */
export type CallRecordFilter = {
  /** Login IDs. */
  agentIds?: Array<string> | null | undefined;
  /** A record's `callId` or `contactId`, or the `id` of the customer's first call. */
  callId?: string | null | undefined;
  /** The whole number, in any form that can be dialled. It matches the customer's number, and the one that an agent dialled. */
  customerNumber?: string | null | undefined;
  /** An exact value of a variable that --history-search names. */
  data?: CallDataMatch | null | undefined;
  /** Which way it went. */
  directions?: Array<CallDirection> | null | undefined;
  /** Records that ended at this time or later. */
  from?: string | null | undefined;
  /** How it ended for the agent. */
  outcomes?: Array<CallOutcome> | null | undefined;
  /** The records with this key, whatever their sequence number. */
  routerCallKey?: RouterCallKeyInput | null | undefined;
  /** The skill group that the call was routed to. */
  skillGroupIds?: Array<string> | null | undefined;
  /** The team that the agent was in at the time. */
  teamIds?: Array<string> | null | undefined;
  /** Records that ended before this time. */
  to?: string | null | undefined;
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
  /** The number to dial. Its formatting is stripped, and up to 39 bytes may remain. */
  to: string;
};

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type DropPartyInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** The party's `device`, or an empty text for a number that is withheld. */
  device: string;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
};

/** The switch's reason for an event. CECX_ marks Cisco's extended causes. */
export type EventCause =
  /** Active monitor. */
  | 'ACTIVE_MONITOR'
  /** Alternate. */
  | 'ALTERNATE'
  /** Busy. */
  | 'BUSY'
  /** Call back. */
  | 'CALL_BACK'
  /** Call cancelled. */
  | 'CALL_CANCELLED'
  /** Call forward. */
  | 'CALL_FORWARD'
  /** Call forward always. */
  | 'CALL_FORWARD_ALWAYS'
  /** Call forward busy. */
  | 'CALL_FORWARD_BUSY'
  /** Call forward no answer. */
  | 'CALL_FORWARD_NO_ANSWER'
  /** Call not answered. */
  | 'CALL_NOT_ANSWERED'
  /** Call party update ind. */
  | 'CALL_PARTY_UPDATE_IND'
  /** Call pickup. */
  | 'CALL_PICKUP'
  /** Camp on. */
  | 'CAMP_ON'
  /** Aband agent terminal. */
  | 'CECX_ABAND_AGENT_TERMINAL'
  /** Aband delay. */
  | 'CECX_ABAND_DELAY'
  /** Aband interflow. */
  | 'CECX_ABAND_INTERFLOW'
  /** Aband local queue. */
  | 'CECX_ABAND_LOCAL_QUEUE'
  /** Aband network. */
  | 'CECX_ABAND_NETWORK'
  /** Aband network consult. */
  | 'CECX_ABAND_NETWORK_CONSULT'
  /** Aband ring. */
  | 'CECX_ABAND_RING'
  /** Agent logged out during task. */
  | 'CECX_AGENT_LOGGED_OUT_DURING_TASK'
  /** Announced transfer. */
  | 'CECX_ANNOUNCED_TRANSFER'
  /** Answering machine. */
  | 'CECX_ANSWERING_MACHINE'
  /** Application path went down. */
  | 'CECX_APPLICATION_PATH_WENT_DOWN'
  /** Appl duplicate dialogue id. */
  | 'CECX_APPL_DUPLICATE_DIALOGUE_ID'
  /** Appl invalid dialogue id. */
  | 'CECX_APPL_INVALID_DIALOGUE_ID'
  /** Appl invalid invoke id. */
  | 'CECX_APPL_INVALID_INVOKE_ID'
  /** Appl invalid mrd id. */
  | 'CECX_APPL_INVALID_MRD_ID'
  /** Appl invalid script selector. */
  | 'CECX_APPL_INVALID_SCRIPT_SELECTOR'
  /** Appl terminate dialogue. */
  | 'CECX_APPL_TERMINATE_DIALOGUE'
  /** Blind transfer. */
  | 'CECX_BLIND_TRANSFER'
  /** Busy. */
  | 'CECX_BUSY'
  /** Called party disconnected. */
  | 'CECX_CALLED_PARTY_DISCONNECTED'
  /** Cant obtain task id. */
  | 'CECX_CANT_OBTAIN_TASK_ID'
  /** Conferenced. */
  | 'CECX_CONFERENCED'
  /** Cut through. */
  | 'CECX_CUT_THROUGH'
  /** Drop busy. */
  | 'CECX_DROP_BUSY'
  /** Drop handled other. */
  | 'CECX_DROP_HANDLED_OTHER'
  /** Drop handled primary route. */
  | 'CECX_DROP_HANDLED_PRIMARY_ROUTE'
  /** Drop network consult. */
  | 'CECX_DROP_NETWORK_CONSULT'
  /** Drop no answer. */
  | 'CECX_DROP_NO_ANSWER'
  /** Drop reorder. */
  | 'CECX_DROP_REORDER'
  /** Duplicate transfer. */
  | 'CECX_DUPLICATE_TRANSFER'
  /** Failed software. */
  | 'CECX_FAILED_SOFTWARE'
  /** Forced busy. */
  | 'CECX_FORCED_BUSY'
  /** Icm routing complete. */
  | 'CECX_ICM_ROUTING_COMPLETE'
  /** Icm routing disabled. */
  | 'CECX_ICM_ROUTING_DISABLED'
  /** Intercept denial. */
  | 'CECX_INTERCEPT_DENIAL'
  /** Intercept reorder. */
  | 'CECX_INTERCEPT_REORDER'
  /** Interflow. */
  | 'CECX_INTERFLOW'
  /** Intraflow. */
  | 'CECX_INTRAFLOW'
  /** Max task lifetime exceeded. */
  | 'CECX_MAX_TASK_LIFETIME_EXCEEDED'
  /** Network blind transfer. */
  | 'CECX_NETWORK_BLIND_TRANSFER'
  /** Network conference. */
  | 'CECX_NETWORK_CONFERENCE'
  /** Network consult transfer. */
  | 'CECX_NETWORK_CONSULT_TRANSFER'
  /** Nonclassified energy detect. */
  | 'CECX_NONCLASSIFIED_ENERGY_DETECT'
  /** Normal end task. */
  | 'CECX_NORMAL_END_TASK'
  /** No cut through. */
  | 'CECX_NO_CUT_THROUGH'
  /** Partial call. */
  | 'CECX_PARTIAL_CALL'
  /** Redirected. */
  | 'CECX_REDIRECTED'
  /** Ring no answer. */
  | 'CECX_RING_NO_ANSWER'
  /** Short. */
  | 'CECX_SHORT'
  /** Task abandoned before offered. */
  | 'CECX_TASK_ABANDONED_BEFORE_OFFERED'
  /** Task abandoned in router. */
  | 'CECX_TASK_ABANDONED_IN_ROUTER'
  /** Task abandoned while offered. */
  | 'CECX_TASK_ABANDONED_WHILE_OFFERED'
  /** Task ended during app init. */
  | 'CECX_TASK_ENDED_DURING_APP_INIT'
  /** Time out. */
  | 'CECX_TIME_OUT'
  /** Uabort. */
  | 'CECX_UABORT'
  /** Unmonitored device. */
  | 'CECX_UNMONITORED_DEVICE'
  /** Voice energy. */
  | 'CECX_VOICE_ENERGY'
  /** Consult. */
  | 'CONSULT'
  /** Cti link down. */
  | 'CTI_LINK_DOWN'
  /** Dest not obtainable. */
  | 'DEST_NOT_OBTAINABLE'
  /** Dnp. */
  | 'DNP'
  /** Do not disturb. */
  | 'DO_NOT_DISTURB'
  /** Emergency call. */
  | 'EMERGENCY_CALL'
  /** Greeting. */
  | 'GREETING'
  /** Incompatible destination. */
  | 'INCOMPATIBLE_DESTINATION'
  /** Invalid account code. */
  | 'INVALID_ACCOUNT_CODE'
  /** Key conference. */
  | 'KEY_CONFERENCE'
  /** Lockout. */
  | 'LOCKOUT'
  /** Maintenance. */
  | 'MAINTENANCE'
  /** Max queue exceeded. */
  | 'MAX_QUEUE_EXCEEDED'
  /** Md110 conference transfer. */
  | 'MD110_CONFERENCE_TRANSFER'
  /** Network congestion. */
  | 'NETWORK_CONGESTION'
  /** Network error. */
  | 'NETWORK_ERROR'
  /** Network error after answer. */
  | 'NETWORK_ERROR_AFTER_ANSWER'
  /** Network error before answer. */
  | 'NETWORK_ERROR_BEFORE_ANSWER'
  /** Network not obtainable. */
  | 'NETWORK_NOT_OBTAINABLE'
  /** New call. */
  | 'NEW_CALL'
  /** New call interflow. */
  | 'NEW_CALL_INTERFLOW'
  /** Nic call clear. */
  | 'NIC_CALL_CLEAR'
  /** No available agents. */
  | 'NO_AVAILABLE_AGENTS'
  /** Overflow. */
  | 'OVERFLOW'
  /** Override. */
  | 'OVERRIDE'
  /** Park. */
  | 'PARK'
  /** Peripheral reset request. */
  | 'PERIPHERAL_RESET_REQUEST'
  /** Recall. */
  | 'RECALL'
  /** Record agent greeting. */
  | 'RECORD_AGENT_GREETING'
  /** Redirected. */
  | 'REDIRECTED'
  /** Remains in q. */
  | 'REMAINS_IN_Q'
  /** Reorder tone. */
  | 'REORDER_TONE'
  /** Resources not available. */
  | 'RESOURCES_NOT_AVAILABLE'
  /** Router requery after answer. */
  | 'ROUTER_REQUERY_AFTER_ANSWER'
  /** Router requery before answer. */
  | 'ROUTER_REQUERY_BEFORE_ANSWER'
  /** Silent monitor. */
  | 'SILENT_MONITOR'
  /** Simulation init request. */
  | 'SIMULATION_INIT_REQUEST'
  /** Simulation reset request. */
  | 'SIMULATION_RESET_REQUEST'
  /** Snapshot. */
  | 'SNAPSHOT'
  /** Supervisor assist. */
  | 'SUPERVISOR_ASSIST'
  /** Supervisor barge in. */
  | 'SUPERVISOR_BARGE_IN'
  /** Supervisor clear. */
  | 'SUPERVISOR_CLEAR'
  /** Supervisor intercept. */
  | 'SUPERVISOR_INTERCEPT'
  /** Supervisor monitor. */
  | 'SUPERVISOR_MONITOR'
  /** Supervisor whisper. */
  | 'SUPERVISOR_WHISPER'
  /** Time out. */
  | 'TIME_OUT'
  /** Transfer. */
  | 'TRANSFER'
  /** Trunks busy. */
  | 'TRUNKS_BUSY'
  /** Voice unit initiator. */
  | 'VOICE_UNIT_INITIATOR';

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
  /** The number to dial. Its formatting is stripped, and up to 39 bytes may remain. */
  to: string;
};

/** An agent who works from any phone. `extension` is then the agent's local CTI port. */
export type MobileAgentInput = {
  /** When it is dialled. */
  mode: MobileMode;
  /** The phone to reach the agent at. */
  number: string;
};

/** How a mobile agent's phone is reached. */
export type MobileMode =
  /** It is dialled for each call, and answered on the phone itself. */
  | 'CALL_BY_CALL'
  /** It is dialled once. Answering completes the sign-in, and hanging up signs out. */
  | 'NAILED';

/** A value for an ECC variable, which an administrator must have configured. */
export type NamedVariableInput = {
  /** For an element of an ECC array, 0 to 255. */
  index?: number | null | undefined;
  /** The configured name, such as user.caseId. Up to 32 bytes. */
  name: string;
  /** Up to 210 bytes. An empty string clears it. */
  value: string;
};

/** How the dialer brings an agent and a customer together. */
export type OutboundMode =
  /** A callback that an agent has scheduled, for any agent. */
  | 'CALLBACK'
  /** The same, but the call goes out from the agent's own phone. */
  | 'DIRECT_PREVIEW'
  /** A callback for the agent who scheduled it. */
  | 'PERSONAL_CALLBACK'
  /** It dials ahead, and connects whoever answers. Also a progressive call whose reservation was not seen. */
  | 'PREDICTIVE'
  /** The agent sees the customer first, and the dialer calls once that is accepted. */
  | 'PREVIEW'
  /** The same, with a fixed number of lines for each agent. */
  | 'PROGRESSIVE';

/** An agent's answer to a preview. */
export type PreviewResponse =
  /** Call this customer. */
  | 'ACCEPT'
  /** Do not call this customer. A personal callback cannot be closed. */
  | 'CLOSE'
  /** Not now. The dialer offers the customer again later. */
  | 'REJECT';

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type ReclassifyCallInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** What it was. */
  classification: CallClassification;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
};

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

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type RespondToPreviewInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** The answer. */
  response: PreviewResponse;
};

/** The key of a routed call in Unified CCE's reports. It is the same on every peripheral that the call reaches. */
export type RouterCallKeyInput = {
  /** RouterCallKey. */
  callId: number;
  /** RouterCallKeyDay. */
  day: number;
};

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type ScheduleCallbackInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** When. It is written in the customer's present offset from UTC, to the minute. */
  at: string;
  /** The call. */
  callId?: string | null | undefined;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** Another number to call, of up to 20 digits. */
  number?: string | null | undefined;
};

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
  /** For LOGIN and LOGOUT: go ahead although the agent or the phone is in use. */
  force?: boolean | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** For LOGIN: work from another phone. */
  mobile?: MobileAgentInput | null | undefined;
  /** For LOGIN: the agent takes the dialer's calls. */
  outbound?: boolean | null | undefined;
  /** The agent's password, for LOGIN and LOGOUT. It is neither logged nor stored. */
  password?: string | null | undefined;
  /** The site's reason for NOT_READY or LOGOUT, 0 to 65535. */
  reasonCode?: number | null | undefined;
  /** True for an agent who signs in without a password. From protocol 20. */
  singleSignOn?: boolean | null | undefined;
  /** The state to go to. */
  state: RequestedAgentState;
  /** The supervisor who makes this change, which then has reason 999 by default. It needs the `supervise` scope. A supervisor's own token need not give it. */
  supervisorId?: string | null | undefined;
  /** For LOGIN: the name of one of the `terminals` that share the extension. */
  terminal?: string | null | undefined;
};

/** Name the call, the acting agent or phone, or both. One is enough when it leaves no doubt; otherwise the error lists the candidates. */
export type SetCallDataInput = {
  /** The acting agent. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** What to write. */
  data: CallDataInput;
  /** The acting phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
};

/** A made-up call. */
export type SimulateInboundCallInput = {
  /** An agent who is signed in. Without it, the call waits in the skill group's queue for the next free agent, which needs a credential that is not bound. */
  agentId?: string | null | undefined;
  /** The caller's number. Without it, one is made up. */
  ani?: string | null | undefined;
  /** What the caller has typed in the IVR. */
  callerEnteredDigits?: string | null | undefined;
  /** Data for the call. */
  data?: CallDataInput | null | undefined;
  /** The number that the caller dialled. Without it, the skill group's. */
  dialedNumber?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** A voice skill group. Without it, the agent's first. A call with no agent goes to the group of its `dialedNumber`, or else to the first. */
  skillGroupId?: string | null | undefined;
};

/** A made-up customer of a campaign. */
export type SimulateOutboundCallInput = {
  /** An agent who is signed in. Without a site file, 1001 to 1005 are yours to drive. */
  agentId: string;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** Without it, PREVIEW. */
  mode?: OutboundMode | null | undefined;
  /** The customer's number. Without it, one is made up. */
  number?: string | null | undefined;
  /** The customer's time zone. Without it, -300. */
  utcOffsetMinutes?: number | null | undefined;
};

/** `callId`, `agentId` and `extension` name the call and the agent to supervise. */
export type SuperviseCallInput = {
  /** What to do. */
  action: SupervisorAction;
  /** The agent to supervise. */
  agentId?: string | null | undefined;
  /** The call. */
  callId?: string | null | undefined;
  /** That agent's phone. */
  extension?: string | null | undefined;
  /** Once the command has been sent, a repeat with this key gives the same outcome and sends nothing, for 10 minutes by default. */
  idempotencyKey?: string | null | undefined;
  /** The supervisor's login ID. The supervisor must be signed in and NOT_READY. */
  supervisorId: string;
};

/** What a supervisor does with an agent's call. */
export type SupervisorAction =
  /** Join, as in a conference. */
  | 'BARGE_IN'
  /** Stop listening, or leave. */
  | 'CLEAR'
  /** Join, and drop the agent. */
  | 'INTERCEPT'
  /** Listen, unheard. */
  | 'MONITOR'
  /** Talk to the agent, unheard by the customer. */
  | 'WHISPER';

/** How the gateway knows a task's state. */
export type TaskCertainty =
  /** It follows from the agent's state and task count. */
  | 'INFERRED'
  /** The server has said so, in a message about this task. */
  | 'REPORTED'
  /** The agent has had several tasks at once, or the gateway has missed events, so this one may be in another state, or over. */
  | 'UNCERTAIN';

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

export type AgentFragment = { id: string, firstName: string | null, lastName: string | null, extension: string | null, state: AgentState, stateSince: string | null, reason: string | null, nextState: AgentState | null, requestableStates: Array<RequestedAgentState>, isSupervisor: boolean, wrapUpEndsAt: string | null, team: { id: string } | null, wrapUpCall: { id: string, customerNumber: string | null } | null };

export type CallFragment = { id: string, state: CallState, type: CallType | null, direction: CallDirection | null, customerNumber: string | null, dialedNumber: string | null, failureCause: EventCause | null, startedAt: string | null, outbound: { isReservation: boolean, mode: OutboundMode | null, campaign: string | null, accountNumber: string | null, firstName: string | null, lastName: string | null } | null, skillGroup: { name: string | null } | null, consultFor: { id: string } | null, data: { variables: Array<{ number: number, value: string }>, namedVariables: Array<{ name: string, index: number | null, value: string }> }, parties: Array<{ device: string | null, state: ConnectionState, stateSince: string | null, allowedActions: Array<CallAction>, isPassive: boolean, agent: { id: string, firstName: string | null, lastName: string | null } | null }> };

export type TaskFragment = { id: string, state: TaskState, certainty: TaskCertainty, createdAt: string, mediaDomain: { name: string | null } | null, agent: { firstName: string | null, lastName: string | null } | null, data: { topic: string | null } };

export type QueueFragment = { skillGroupId: string | null, problem: string | null, now: { agentsLoggedOn: number | null, agentsAvail: number | null, routerCallsQNow: number | null, longestRouterCallQNow: number | null }, today: { handledCalls: number | null } };

export type SkillGroupsQueryVariables = Exact<{ [key: string]: never; }>;


export type SkillGroupsQuery = { skillGroups: Array<{ id: string, name: string | null, mediaDomainId: string | null }> };

export type ReasonsQueryVariables = Exact<{ [key: string]: never; }>;


export type ReasonsQuery = { wrapUpReasons: Array<string>, reasonCodes: Array<{ code: number, name: string, state: RequestedAgentState | null }> };

export type ColleaguesQueryVariables = Exact<{
  search?: string | null | undefined;
}>;


export type ColleaguesQuery = { colleagues: Array<{ id: string, firstName: string | null, lastName: string | null, extension: string, teamName: string | null, isAvailable: boolean }> | null };

export type StatusSubscriptionVariables = Exact<{ [key: string]: never; }>;


export type StatusSubscription = { statusChanges: { ready: boolean, problem: string | null, protocolVersion: number | null } };

export type AgentsSubscriptionVariables = Exact<{
  after?: string | null | undefined;
}>;


export type AgentsSubscription = { agentEvents: { kind: AgentEventKind, cursor: string, matches: boolean, agent: { id: string, firstName: string | null, lastName: string | null, extension: string | null, state: AgentState, stateSince: string | null, reason: string | null, nextState: AgentState | null, requestableStates: Array<RequestedAgentState>, isSupervisor: boolean, wrapUpEndsAt: string | null, team: { id: string } | null, wrapUpCall: { id: string, customerNumber: string | null } | null } | null } };

export type CallsSubscriptionVariables = Exact<{
  after?: string | null | undefined;
}>;


export type CallsSubscription = { callEvents: { kind: CallEventKind, cursor: string, matches: boolean, call: { id: string, state: CallState, type: CallType | null, direction: CallDirection | null, customerNumber: string | null, dialedNumber: string | null, failureCause: EventCause | null, startedAt: string | null, outbound: { isReservation: boolean, mode: OutboundMode | null, campaign: string | null, accountNumber: string | null, firstName: string | null, lastName: string | null } | null, skillGroup: { name: string | null } | null, consultFor: { id: string } | null, data: { variables: Array<{ number: number, value: string }>, namedVariables: Array<{ name: string, index: number | null, value: string }> }, parties: Array<{ device: string | null, state: ConnectionState, stateSince: string | null, allowedActions: Array<CallAction>, isPassive: boolean, agent: { id: string, firstName: string | null, lastName: string | null } | null }> } | null } };

export type TasksSubscriptionVariables = Exact<{
  after?: string | null | undefined;
}>;


export type TasksSubscription = { taskEvents: { kind: TaskEventKind, cursor: string, matches: boolean, task: { id: string, state: TaskState, certainty: TaskCertainty, createdAt: string, mediaDomain: { name: string | null } | null, agent: { firstName: string | null, lastName: string | null } | null, data: { topic: string | null } } | null } };

export type QueuesSubscriptionVariables = Exact<{
  ids: Array<string> | string;
}>;


export type QueuesSubscription = { queue: { skillGroupId: string | null, problem: string | null, now: { agentsLoggedOn: number | null, agentsAvail: number | null, routerCallsQNow: number | null, longestRouterCallQNow: number | null }, today: { handledCalls: number | null } } };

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

export type RespondMutationVariables = Exact<{
  input: RespondToPreviewInput;
}>;


export type RespondMutation = { respondToPreview: { settled: boolean } | null };

export type ReclassifyMutationVariables = Exact<{
  input: ReclassifyCallInput;
}>;


export type ReclassifyMutation = { reclassifyCall: { settled: boolean } | null };

export type CallBackMutationVariables = Exact<{
  input: ScheduleCallbackInput;
}>;


export type CallBackMutation = { scheduleCallback: { settled: boolean } | null };

export type DropMutationVariables = Exact<{
  input: DropPartyInput;
}>;


export type DropMutation = { dropParty: { settled: boolean } | null };

export type SetDataMutationVariables = Exact<{
  input: SetCallDataInput;
}>;


export type SetDataMutation = { setCallData: { settled: boolean } | null };

export type SuperviseMutationVariables = Exact<{
  input: SuperviseCallInput;
}>;


export type SuperviseMutation = { superviseCall: { settled: boolean } | null };

export type ReserveMutationVariables = Exact<{
  input: SimulateOutboundCallInput;
}>;


export type ReserveMutation = { simulateOutboundCall: { settled: boolean } | null };

export type RecentCallFragment = { id: string, agentId: string, direction: CallDirection | null, customerNumber: string | null, outcome: CallOutcome, talkSeconds: number, holdSeconds: number, wrapUpSeconds: number, data: { wrapUp: string | null } };

export type RecentQueryVariables = Exact<{
  agentId: string;
}>;


export type RecentQuery = { own: { nodes: Array<{ id: string, agentId: string, direction: CallDirection | null, customerNumber: string | null, outcome: CallOutcome, talkSeconds: number, holdSeconds: number, wrapUpSeconds: number, data: { wrapUp: string | null } }> }, all: { nodes: Array<{ id: string, agentId: string, direction: CallDirection | null, customerNumber: string | null, outcome: CallOutcome, talkSeconds: number, holdSeconds: number, wrapUpSeconds: number, data: { wrapUp: string | null } }> }, callSummary: Array<{ averageHandleSeconds: number | null, occupancy: number | null }> };

export type ReportsQueryVariables = Exact<{
  from: string;
  aWhileAgo: string;
  timeZone: string;
}>;


export type ReportsQuery = { status: { history: { searchNames: Array<string> } | null }, agents: { nodes: Array<{ id: string, firstName: string | null, lastName: string | null }> }, hours: Array<{ start: string | null, calls: number, averageHandleSeconds: number | null }>, notes: Array<{ wrapUp: string | null, isOtherWrapUps: boolean, calls: number }>, days: Array<{ agentId: string | null, state: AgentState, reason: string | null, reasonCode: number | null, seconds: number }> | null, transferred: { nodes: Array<{ customerNumber: string | null }> } };

export type StepFragment = { callId: string, contactId: string | null, agentId: string, direction: CallDirection | null, customerNumber: string | null, outcome: CallOutcome, startedAt: string, talkSeconds: number, holdSeconds: number, data: { wrapUp: string | null, variables: Array<{ value: string }> } };

export type FindRecordsQueryVariables = Exact<{
  filter: CallRecordFilter;
}>;


export type FindRecordsQuery = { callRecords: { nodes: Array<{ callId: string, contactId: string | null, agentId: string, direction: CallDirection | null, customerNumber: string | null, outcome: CallOutcome, startedAt: string, talkSeconds: number, holdSeconds: number, data: { wrapUp: string | null, variables: Array<{ value: string }> } }>, pageInfo: { hasNextPage: boolean } } };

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
  reason
  nextState
  requestableStates
  isSupervisor
  team {
    id
  }
  wrapUpEndsAt
  wrapUpCall {
    id
    customerNumber
  }
}
    `, {"fragmentName":"Agent"}) as unknown as TypedDocumentString<AgentFragment, unknown>;
export const CallFragmentDoc = new TypedDocumentString(`
    fragment Call on Call {
  id
  state
  type
  direction
  customerNumber
  dialedNumber
  failureCause
  outbound {
    isReservation
    mode
    campaign
    accountNumber
    firstName
    lastName
  }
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
    stateSince
    allowedActions
    isPassive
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
  certainty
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
  problem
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
export const RecentCallFragmentDoc = new TypedDocumentString(`
    fragment RecentCall on CallRecord {
  id
  agentId
  direction
  customerNumber
  outcome
  talkSeconds
  holdSeconds
  wrapUpSeconds
  data {
    wrapUp
  }
}
    `, {"fragmentName":"RecentCall"}) as unknown as TypedDocumentString<RecentCallFragment, unknown>;
export const StepFragmentDoc = new TypedDocumentString(`
    fragment Step on CallRecord {
  callId
  contactId
  agentId
  direction
  customerNumber
  outcome
  startedAt
  talkSeconds
  holdSeconds
  data {
    wrapUp
    variables {
      value
    }
  }
}
    `, {"fragmentName":"Step"}) as unknown as TypedDocumentString<StepFragment, unknown>;
export const SkillGroupsDocument = new TypedDocumentString(`
    query SkillGroups {
  skillGroups {
    id
    name
    mediaDomainId
  }
}
    `) as unknown as TypedDocumentString<SkillGroupsQuery, SkillGroupsQueryVariables>;
export const ReasonsDocument = new TypedDocumentString(`
    query Reasons {
  reasonCodes {
    code
    name
    state
  }
  wrapUpReasons
}
    `) as unknown as TypedDocumentString<ReasonsQuery, ReasonsQueryVariables>;
export const ColleaguesDocument = new TypedDocumentString(`
    query Colleagues($search: String) {
  colleagues(search: $search) {
    id
    firstName
    lastName
    extension
    teamName
    isAvailable
  }
}
    `) as unknown as TypedDocumentString<ColleaguesQuery, ColleaguesQueryVariables>;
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
  reason
  nextState
  requestableStates
  isSupervisor
  team {
    id
  }
  wrapUpEndsAt
  wrapUpCall {
    id
    customerNumber
  }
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
  type
  direction
  customerNumber
  dialedNumber
  failureCause
  outbound {
    isReservation
    mode
    campaign
    accountNumber
    firstName
    lastName
  }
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
    stateSince
    allowedActions
    isPassive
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
  certainty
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
  problem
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
export const RespondDocument = new TypedDocumentString(`
    mutation Respond($input: RespondToPreviewInput!) {
  respondToPreview(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<RespondMutation, RespondMutationVariables>;
export const ReclassifyDocument = new TypedDocumentString(`
    mutation Reclassify($input: ReclassifyCallInput!) {
  reclassifyCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<ReclassifyMutation, ReclassifyMutationVariables>;
export const CallBackDocument = new TypedDocumentString(`
    mutation CallBack($input: ScheduleCallbackInput!) {
  scheduleCallback(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<CallBackMutation, CallBackMutationVariables>;
export const DropDocument = new TypedDocumentString(`
    mutation Drop($input: DropPartyInput!) {
  dropParty(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<DropMutation, DropMutationVariables>;
export const SetDataDocument = new TypedDocumentString(`
    mutation SetData($input: SetCallDataInput!) {
  setCallData(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<SetDataMutation, SetDataMutationVariables>;
export const SuperviseDocument = new TypedDocumentString(`
    mutation Supervise($input: SuperviseCallInput!) {
  superviseCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<SuperviseMutation, SuperviseMutationVariables>;
export const ReserveDocument = new TypedDocumentString(`
    mutation Reserve($input: SimulateOutboundCallInput!) {
  simulateOutboundCall(input: $input) {
    settled
  }
}
    `) as unknown as TypedDocumentString<ReserveMutation, ReserveMutationVariables>;
export const RecentDocument = new TypedDocumentString(`
    query Recent($agentId: ID!) {
  own: callRecords(filter: {agentIds: [$agentId]}, first: 3) {
    nodes {
      ...RecentCall
    }
  }
  all: callRecords(first: 6) {
    nodes {
      ...RecentCall
    }
  }
  callSummary {
    averageHandleSeconds
    occupancy
  }
}
    fragment RecentCall on CallRecord {
  id
  agentId
  direction
  customerNumber
  outcome
  talkSeconds
  holdSeconds
  wrapUpSeconds
  data {
    wrapUp
  }
}`) as unknown as TypedDocumentString<RecentQuery, RecentQueryVariables>;
export const ReportsDocument = new TypedDocumentString(`
    query Reports($from: DateTime!, $aWhileAgo: DateTime!, $timeZone: String!) {
  status {
    history {
      searchNames
    }
  }
  agents(first: 500) {
    nodes {
      id
      firstName
      lastName
    }
  }
  hours: callSummary(filter: {from: $from}, by: HOUR, timeZone: $timeZone) {
    start
    calls
    averageHandleSeconds
  }
  notes: callSummary(filter: {from: $from}, by: WRAP_UP) {
    wrapUp
    isOtherWrapUps
    calls
  }
  days: agentStateSummary(filter: {from: $from}, byAgent: true) {
    agentId
    state
    reason
    reasonCode
    seconds
  }
  transferred: callRecords(
    filter: {outcomes: [TRANSFERRED], directions: [INBOUND], to: $aWhileAgo}
    first: 10
  ) {
    nodes {
      customerNumber
    }
  }
}
    `) as unknown as TypedDocumentString<ReportsQuery, ReportsQueryVariables>;
export const FindRecordsDocument = new TypedDocumentString(`
    query FindRecords($filter: CallRecordFilter!) {
  callRecords(filter: $filter, first: 100) {
    nodes {
      ...Step
    }
    pageInfo {
      hasNextPage
    }
  }
}
    fragment Step on CallRecord {
  callId
  contactId
  agentId
  direction
  customerNumber
  outcome
  startedAt
  talkSeconds
  holdSeconds
  data {
    wrapUp
    variables {
      value
    }
  }
}`) as unknown as TypedDocumentString<FindRecordsQuery, FindRecordsQueryVariables>;