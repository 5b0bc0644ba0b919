// The settings that a site gives the gateway, because the CTI Server does not send them.
import { type AgentMedia, NO_ANSWER_REASON } from '../live/model/agent.js';
import type { DialPlan } from '../live/model/phone-number.js';

export interface ReasonCode {
  readonly code: number;
  readonly name: string;
  /** The state that the code is for. A code without one is for both. */
  readonly state?: 'NOT_READY' | 'LOGOUT';
}

export interface Site extends DialPlan {
  readonly reasonCodes: readonly ReasonCode[];
  readonly wrapUpReasons: readonly string[];
}

export const SUPERVISOR_REASON = 999;

const SYSTEM_REASONS: Readonly<Partial<Record<number, string>>> = {
  255: 'Desktop connection lost',
  [SUPERVISOR_REASON]: 'Set by a supervisor',
  20001: 'Sign-out starting',
  20002: 'Forced sign-out',
  20003: 'Sign-out starting',
  32762: 'Off hook',
  [NO_ANSWER_REASON]: 'No answer',
  50001: 'Client disconnected',
  50002: 'Client failure',
  50003: 'Phone out of service',
  50004: 'Inactivity',
  50005: 'On a secondary line',
  50006: 'Off hook',
  50010: 'Routed calls did not arrive',
  50020: 'Reskilled',
  50030: 'Device conflict',
  50040: 'Mobile call failed',
  50041: 'Mobile phone busy',
  50042: 'Nailed line dropped',
  51004: 'On a call at sign-in',
  65533: 'Extension changed',
  65534: 'PG reset',
  65535: 'Peripheral restart',
};

export function reasonOf(
  site: Site | undefined,
  { state, reasonCode }: { readonly state: AgentMedia['state']; readonly reasonCode?: number | null },
): string | undefined {
  const own = site?.reasonCodes.find((reason) => reason.code === reasonCode && (reason.state ?? state) === state);
  return own?.name ?? SYSTEM_REASONS[reasonCode ?? 0];
}
