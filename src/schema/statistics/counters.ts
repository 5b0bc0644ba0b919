import type { AgentCounter, SkillGroupCounter, SkillGroupGauge } from '../../cti/messages/counter-names.js';

const CALL_FAMILIES: Record<string, string> = {
  agentOutCalls: 'outbound calls',
  handledCalls: 'inbound routed calls',
  incomingCalls: 'inbound routed calls',
  internalCallsRcvd: 'internal calls received',
  internalCalls: 'internal calls placed',
  autoOutCalls: 'predictive calls',
  previewCalls: 'preview calls',
  reservationCalls: 'reservation calls',
  bargeInCalls: 'calls barged in on',
  interceptCalls: 'calls intercepted',
  monitorCalls: 'calls monitored',
  whisperCalls: 'calls whispered on',
  emergencyCalls: 'emergency calls',
};

const MEASURES: Record<string, (calls: string) => string> = {
  '': (calls) => `The number of ${calls}.`,
  TalkTime: (calls) => `Seconds spent on ${calls}, with hold and without wrap-up.`,
  AfterCallTime: (calls) => `Seconds of wrap-up after ${calls}.`,
  Time: (calls) => `Seconds spent on ${calls} in all.`,
  Held: (calls) => `The number of ${calls} that were put on hold.`,
  HeldTime: (calls) => `Seconds for which ${calls} were on hold.`,
};

const OTHERS: Partial<Record<AgentCounter | SkillGroupCounter, string>> = {
  availTime: 'Seconds spent available.',
  loggedOnTime: 'Seconds spent signed in.',
  notReadyTime: 'Seconds spent not ready.',
  icmAvailableTime: 'Seconds spent available to the router.',
  routableTime: 'Seconds spent routable.',
  callsQ: "The number of calls that were queued in a TDM switch's own queue.",
  callsQTime: 'Seconds that calls spent in that queue.',
  longestCallQ: 'The longest wait in that queue, in seconds.',
};

/** Most counters are a family of calls and a measure of it, and their names say which. */
export function describeCounter(name: AgentCounter | SkillGroupCounter): string | undefined {
  const [prefix = '', calls = ''] = Object.entries(CALL_FAMILIES).find(([family]) => name.startsWith(family)) ?? [];
  return OTHERS[name] ?? MEASURES[name.slice(prefix.length)]?.(calls);
}

export const GAUGE_DESCRIPTIONS: Record<SkillGroupGauge, string> = {
  agentsLoggedOn: 'Agents who are signed in.',
  agentsAvail: 'Agents who are waiting for a call.',
  agentsNotReady: 'Agents who are not ready.',
  agentsReady: 'Agents who are ready, whether waiting or working.',
  agentsTalkingIn: 'Agents on an inbound call.',
  agentsTalkingOut: 'Agents on an outbound call.',
  agentsTalkingOther: 'Agents on an internal call.',
  agentsWorkNotReady: 'Agents in wrap-up who will be not ready.',
  agentsWorkReady: 'Agents in wrap-up who will be available.',
  agentsBusyOther: 'Agents who are working for another skill group.',
  agentsReserved: 'Agents for whom a call is on its way.',
  agentsHold: 'Agents with every call on hold.',
  agentsIcmAvailable: 'Agents to whom the router may give work.',
  agentsApplicationAvailable: 'Agents to whom only an application may give work.',
  agentsTalkingAutoOut: 'Agents on a predictive call.',
  agentsTalkingPreview: 'Agents on a preview call.',
  agentsTalkingReservation: 'Agents on a reservation call.',
  routerCallsQNow:
    "Calls, or outside voice tasks, that wait in Unified CCE's router. This is the queue that a wallboard wants. A call that waits for several skill groups is counted in each, so do not add groups up.",
  longestRouterCallQNow: 'Seconds that the oldest of those has waited.',
  callsQNow: "Calls waiting in a TDM switch's own queue.",
  callsQTimeNow: 'Seconds that those have waited in all.',
  longestCallQNow: 'Seconds that the oldest of those has waited.',
};

const notOnUnifiedCce = (advice: string): string =>
  `Cisco says that this figure is for TDM switches, and not valid on Unified CCE. ${advice}`;

export const DEPRECATIONS: Readonly<Partial<Record<string, string>>> = {
  callsQ: notOnUnifiedCce('Use `now.routerCallsQNow` for the present queue; no figure covers a period.'),
  callsQTime: notOnUnifiedCce('Use `now.longestRouterCallQNow` for the present wait; no figure covers a period.'),
  longestCallQ: notOnUnifiedCce('Use `now.longestRouterCallQNow` for the present wait; no figure covers a period.'),
  callsQNow: notOnUnifiedCce('Use `routerCallsQNow`.'),
  callsQTimeNow: notOnUnifiedCce('Use `longestRouterCallQNow`; no figure has the sum of the waits.'),
  longestCallQNow: notOnUnifiedCce('Use `longestRouterCallQNow`.'),
} satisfies Partial<Record<SkillGroupCounter | SkillGroupGauge, string>>;
