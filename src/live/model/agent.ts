import { enums } from '../../cti/values/index.js';
import { NONE } from './call.js';
import { VOICE } from './directory.js';
import type { AgentState, Availability } from './names.js';

/** An agent's state in one media domain. */
export interface AgentMedia {
  readonly mediaDomainId: string;
  readonly state: AgentState;
  readonly since?: number;
  /** Set if `since` and the reason are from before a gap, and only assumed to hold. The state is certain from this time. */
  readonly knownFrom?: number;
  /** When the server expects the state to end. */
  readonly endsAt?: number;
  readonly reasonCode?: number;
  readonly nextState?: AgentState;
  readonly numTasks?: number;
  readonly maxTaskLimit?: number;
  readonly routable?: boolean;
  readonly availability?: Availability;
}

/** Clears what only an event tells of a state. */
export const WITHOUT_DETAILS = { reasonCode: undefined, endsAt: undefined, nextState: undefined } as const;

export const WORK_MODES = {
  CALL_BY_CALL: enums.AgentWorkMode.RA_CALL_BY_CALL,
  NAILED: enums.AgentWorkMode.RA_NAILED_CONNECTION,
};
export type MobileMode = keyof typeof WORK_MODES;

export interface Agent {
  readonly id: string;
  /** False for an agent who is only known from events. */
  readonly configured: boolean;
  readonly skillTargetId?: string;
  readonly loginName?: string;
  readonly firstName?: string;
  readonly lastName?: string;
  readonly isSupervisor: boolean;
  readonly teamId?: string;
  /** The configuration lists an agent's skill groups by number, and may do so before it describes those groups. */
  readonly skillGroupNumbers: readonly number[];
  readonly skillGroupIds: readonly string[];
  /** The configured skill groups that the server reports the agent as signed out of. `skillGroupIds` omits them. */
  readonly leftSkillGroupIds?: readonly string[];
  /** The skill groups of precision queues that state reports name for the agent, and the configuration may not. */
  readonly reportedSkillGroupIds?: readonly string[];
  readonly extension?: string;
  readonly instrument?: string;
  /** No event carries the mode, so it is known only after a sign-in through the gateway. */
  readonly mobileMode?: MobileMode;
  readonly voice: AgentMedia;
  readonly otherMedia: readonly AgentMedia[];
}

const UNKNOWN_VOICE: AgentMedia = { mediaDomainId: VOICE, state: 'UNKNOWN', since: undefined };

/** Every field is set from the start, for the reason given at `newCall`. */
export const newAgent = (id: string): Agent => ({
  id,
  configured: false,
  skillTargetId: undefined,
  loginName: undefined,
  firstName: undefined,
  lastName: undefined,
  isSupervisor: false,
  teamId: undefined,
  skillGroupNumbers: NONE,
  skillGroupIds: NONE,
  leftSkillGroupIds: undefined,
  reportedSkillGroupIds: undefined,
  extension: undefined,
  instrument: undefined,
  mobileMode: undefined,
  voice: UNKNOWN_VOICE,
  otherMedia: NONE,
});

export const mediaOf = (agent: Agent, mediaDomainId: string): AgentMedia | undefined =>
  mediaDomainId === VOICE ? agent.voice : agent.otherMedia.find((media) => media.mediaDomainId === mediaDomainId);

export const isSignedIn = ({ voice: { state } }: Agent): boolean => state !== 'LOGOUT' && state !== 'UNKNOWN';

export const isWrappingUp = ({ voice: { state } }: Agent): boolean =>
  state === 'WORK_READY' || state === 'WORK_NOT_READY';

/** An idle agent has finished with every earlier call. RESERVED counts, since the router chooses only free agents. */
export const isIdle = (agent: Agent | undefined): boolean =>
  !['TALKING', 'HOLD', 'WORK_READY', 'WORK_NOT_READY', 'UNKNOWN'].includes(agent?.voice.state ?? 'LOGOUT');

/** The reason with which Unified CCE sets an agent not ready who has let a routed call ring out. */
export const NO_ANSWER_REASON = 32767;

/** A mobile agent's instrument is `port;phone number`, and calls name the port. */
export const extensionIn = (instrument: string | undefined): string | undefined =>
  instrument?.includes(';') ? instrument.slice(0, instrument.indexOf(';')) : instrument;

export const REQUESTED_STATES = ['LOGIN', 'LOGOUT', 'NOT_READY', 'AVAILABLE', 'WORK_NOT_READY', 'WORK_READY'] as const;
export type RequestedState = (typeof REQUESTED_STATES)[number];

const NEXT_STATES: readonly RequestedState[] = ['NOT_READY', 'AVAILABLE', 'WORK_NOT_READY', 'WORK_READY'];
const REQUESTABLE: Partial<Record<AgentState, readonly RequestedState[]>> = {
  UNKNOWN: ['LOGIN'],
  LOGOUT: ['LOGIN'],
  NOT_READY: ['LOGOUT', 'NOT_READY', 'AVAILABLE'],
  AVAILABLE: ['NOT_READY'],
  TALKING: NEXT_STATES,
  HOLD: NEXT_STATES,
  WORK_NOT_READY: NEXT_STATES,
  WORK_READY: NEXT_STATES,
};

export const requestableStates = (agent: Agent): readonly RequestedState[] => REQUESTABLE[agent.voice.state] ?? [];
