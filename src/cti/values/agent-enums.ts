export const AgentState = {
  AGENT_STATE_LOGIN: 0,
  AGENT_STATE_LOGOUT: 1,
  AGENT_STATE_NOT_READY: 2,
  AGENT_STATE_AVAILABLE: 3,
  AGENT_STATE_TALKING: 4,
  AGENT_STATE_WORK_NOT_READY: 5,
  AGENT_STATE_WORK_READY: 6,
  AGENT_STATE_BUSY_OTHER: 7,
  AGENT_STATE_RESERVED: 8,
  AGENT_STATE_UNKNOWN: 9,
  AGENT_STATE_HOLD: 10,
  AGENT_STATE_ACTIVE: 11,
  AGENT_STATE_PAUSED: 12,
  AGENT_STATE_INTERRUPTED: 13,
  AGENT_STATE_NOT_ACTIVE: 14,
} as const;

export const AgentInternalState = {
  AGENT_STATE_LOGIN: 0,
  AGENT_STATE_LOGOUT: 1,
  AGENT_STATE_NOT_READY: 2,
  AGENT_STATE_AVAILABLE: 3,
  AGENT_STATE_TALKING: 4,
  AGENT_STATE_WORK_NOT_READY: 5,
  AGENT_STATE_WORK_READY: 6,
  AGENT_STATE_BUSY_OTHER: 7,
  AGENT_STATE_ACTIVE: 11,
} as const;

export const AgentWorkMode = {
  AWM_UNSPECIFIED: 0,
  AWM_AUTO_IN: 1,
  AWM_MANUAL_IN: 2,
  RA_CALL_BY_CALL: 3,
  RA_NAILED_CONNECTION: 4,
} as const;

export const AgentType = { CONFIG_AGENT: 1, CONFIG_SUPERVISOR: 2 } as const;

export const AgentMode = { NOT_ROUTABLE: 0, ROUTABLE: 1 } as const;

export const AgentAvailabilityStatus = { NOT_AVAILABLE: 0, ICM_AVAILABLE: 1, APPLICATION_AVAILABLE: 2 } as const;

export const AgentService = { AGENT_ANSWERS: 1, AGENT_CALL_TRANSCRIPTION: 2 } as const;

export const TaskState = {
  TASK_STATE_PRE_CALL: 0,
  TASK_STATE_ACTIVE: 1,
  TASK_STATE_WRAPUP: 2,
  TASK_STATE_PAUSED: 3,
  TASK_STATE_OFFERED: 4,
  TASK_STATE_INTERRUPTED: 5,
  TASK_STATE_NOT_READY: 6,
  TASK_STATE_LOGGED_OUT: 7,
} as const;

export const CallDirection = {
  NONE: 0,
  IN: 1,
  OUT: 2,
  OTHER_IN: 3,
  OTHER_OUT: 4,
  OUTBOUND_RESERVE: 5,
  OUTBOUND_PREVIEW: 6,
  OUTBOUND_PREDICTIVE: 7,
} as const;

export const ForcedFlag = { FALSE: 0, TRUE: 1, AUTHENTICATION_ONLY: 2 } as const;

export const SSOEnabled = { SSO_DISABLED: 0, SSO_ENABLED: 1 } as const;

export const GreetingAction = { STOP_GREETING: 0, DISABLE_GREETING: 1, ENABLE_GREETING: 2 } as const;

export const GreetingEventCode = { GREETING_STARTED: 0, GREETING_ENDED_SUCCESS: 1, GREETING_FAILED: 2 } as const;

export const SupervisoryAction = {
  SUPERVISOR_CLEAR: 0,
  SUPERVISOR_MONITOR: 1,
  SUPERVISOR_WHISPER: 2,
  SUPERVISOR_BARGE_IN: 3,
  SUPERVISOR_INTERCEPT: 4,
} as const;

export const SilentMonitorStatus = {
  SILENT_MONITOR_NONE: 0,
  SILENT_MONITOR_INITIATOR: 1,
  SILENT_MONITOR_TARGET: 2,
} as const;

export const WrapupDataIncomingMode = {
  REQUIRED: 0,
  OPTIONAL: 1,
  NOT_ALLOWED: 2,
  REQUIRED_WITH_WRAPUP_DATA: 3,
} as const;

export const WrapupDataOutgoingMode = { REQUIRED: 0, OPTIONAL: 1, NOT_ALLOWED: 2 } as const;

export const PlayZipTone = { DISABLED: 0, ENABLED: 1 } as const;

export const ACDSharedLineUsage = { PROHIBITED: 0, PERMITTED: 1 } as const;

export const MultilineAgentControl = { SINGLE_LINE: 0, MULTILINE: 1 } as const;
