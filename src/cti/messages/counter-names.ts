// Cisco's statistics in wire order, without the suffix that names their period.

export const AGENT_COUNTERS = [
  'availTime',
  'loggedOnTime',
  'notReadyTime',
  'icmAvailableTime',
  'routableTime',
  'agentOutCalls',
  'agentOutCallsTalkTime',
  'agentOutCallsTime',
  'agentOutCallsHeld',
  'agentOutCallsHeldTime',
  'handledCalls',
  'handledCallsTalkTime',
  'handledCallsAfterCallTime',
  'handledCallsTime',
  'incomingCallsHeld',
  'incomingCallsHeldTime',
  'internalCalls',
  'internalCallsTime',
  'internalCallsRcvd',
  'internalCallsRcvdTime',
  'internalCallsHeld',
  'internalCallsHeldTime',
  'autoOutCalls',
  'autoOutCallsTalkTime',
  'autoOutCallsTime',
  'autoOutCallsHeld',
  'autoOutCallsHeldTime',
  'previewCalls',
  'previewCallsTalkTime',
  'previewCallsTime',
  'previewCallsHeld',
  'previewCallsHeldTime',
  'reservationCalls',
  'reservationCallsTalkTime',
  'reservationCallsTime',
  'reservationCallsHeld',
  'reservationCallsHeldTime',
  'bargeInCalls',
  'interceptCalls',
  'monitorCalls',
  'whisperCalls',
  'emergencyCalls',
] as const;
export type AgentCounter = (typeof AGENT_COUNTERS)[number];

const AGENT_ONLY = ['icmAvailableTime', 'routableTime', 'internalCalls', 'internalCallsTime'] as const;

/** The agent counters that a skill group has too. */
export const WORK_COUNTERS = AGENT_COUNTERS.filter(
  (name): name is Exclude<AgentCounter, (typeof AGENT_ONLY)[number]> => !AGENT_ONLY.some((other) => other === name),
);

export const QUEUE_COUNTERS = ['callsQ', 'callsQTime', 'longestCallQ'] as const;
export type SkillGroupCounter = (typeof WORK_COUNTERS | typeof QUEUE_COUNTERS)[number];

export const SKILL_GROUP_GAUGES = [
  'agentsLoggedOn',
  'agentsAvail',
  'agentsNotReady',
  'agentsReady',
  'agentsTalkingIn',
  'agentsTalkingOut',
  'agentsTalkingOther',
  'agentsWorkNotReady',
  'agentsWorkReady',
  'agentsBusyOther',
  'agentsReserved',
  'agentsHold',
  'agentsIcmAvailable',
  'agentsApplicationAvailable',
  'agentsTalkingAutoOut',
  'agentsTalkingPreview',
  'agentsTalkingReservation',
  'routerCallsQNow',
  'longestRouterCallQNow',
  'callsQNow',
  'callsQTimeNow',
  'longestCallQNow',
] as const;
export type SkillGroupGauge = (typeof SKILL_GROUP_GAUGES)[number];
