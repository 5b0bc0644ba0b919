import { enums } from '../../cti/values/index.js';
import { NONE } from './call.js';
import { VOICE } from './directory.js';
import type { AgentState, Availability } from './names.js';

/** An agent's state in one media domain. */
export interface AgentMedia {
  readonly mediaDomainId: string;
  readonly state: AgentState;
  readonly since?: number;
  /** When the server expects the state to end. */
  readonly endsAt?: number;
  readonly reasonCode?: number;
  readonly nextState?: AgentState;
  readonly numTasks?: number;
  readonly maxTaskLimit?: number;
  readonly routable?: boolean;
  readonly availability?: Availability;
}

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
  /** The configuration names skill groups by number, and may do so before it describes them. */
  readonly skillGroupNumbers: readonly number[];
  readonly skillGroupIds: readonly string[];
  /** Configured skill groups that the server has reported the agent as signed out of. They are not listed. */
  readonly leftSkillGroupIds?: readonly string[];
  readonly extension?: string;
  readonly instrument?: string;
  /** No event tells it, so it is known only for a sign-in through the gateway. */
  readonly mobileMode?: MobileMode;
  readonly voice: AgentMedia;
  readonly otherMedia: readonly AgentMedia[];
}

const UNKNOWN_VOICE: AgentMedia = { mediaDomainId: VOICE, state: 'UNKNOWN', since: undefined };

/** With every field, for the reason that `newCall` gives. */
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
  extension: undefined,
  instrument: undefined,
  mobileMode: undefined,
  voice: UNKNOWN_VOICE,
  otherMedia: NONE,
});

export const mediaOf = (agent: Agent, mediaDomainId: string): AgentMedia | undefined =>
  mediaDomainId === VOICE ? agent.voice : agent.otherMedia.find((media) => media.mediaDomainId === mediaDomainId);

export const isWrappingUp = ({ voice: { state } }: Agent): boolean =>
  state === 'WORK_READY' || state === 'WORK_NOT_READY';

/** A mobile agent's instrument is `port;phone number`, and calls name the port. */
export const extensionIn = (instrument: string | undefined): string | undefined =>
  instrument?.includes(';') ? instrument.slice(0, instrument.indexOf(';')) : instrument;

export const REQUESTED_STATES = ['LOGIN', 'LOGOUT', 'NOT_READY', 'AVAILABLE', 'WORK_NOT_READY', 'WORK_READY'] as const;
export type RequestedState = (typeof REQUESTED_STATES)[number];

const AFTER_WRAP_UP: readonly RequestedState[] = ['NOT_READY', 'AVAILABLE', 'WORK_NOT_READY', 'WORK_READY'];
const AFTER_THE_CALL: readonly RequestedState[] = ['NOT_READY', 'WORK_NOT_READY', 'WORK_READY'];
const REQUESTABLE: Partial<Record<AgentState, readonly RequestedState[]>> = {
  UNKNOWN: ['LOGIN'],
  LOGOUT: ['LOGIN'],
  NOT_READY: ['LOGOUT', 'NOT_READY', 'AVAILABLE'],
  AVAILABLE: ['NOT_READY'],
  TALKING: AFTER_THE_CALL,
  HOLD: AFTER_THE_CALL,
  WORK_NOT_READY: AFTER_WRAP_UP,
  WORK_READY: AFTER_WRAP_UP,
};

export const requestableStates = (agent: Agent): readonly RequestedState[] => REQUESTABLE[agent.voice.state] ?? [];
