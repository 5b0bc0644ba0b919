// What OPEN_REQ asks for, and what to ask for next when the server refuses.
import { bitsNewerThan, callMaskBits, configMaskBits } from '../messages/event-masks.js';
import { combine, enums, masks } from '../values/index.js';

export interface Terms {
  readonly version: number;
  /** True to ask only for the mask bits that every server knows. */
  readonly conservative: boolean;
  /** True to leave out SUPERVISOR, which Cisco's guide reserves for a supervisor's own session. */
  readonly withoutSupervisor?: boolean;
}

export interface OpenMasks {
  readonly servicesRequested: number;
  readonly callMsgMask: number;
  readonly agentStateMask: number;
  readonly configMsgMask: number;
}

const { StatusCode } = enums;
const { CTIService, CallMsgMask, ConfigMsgMask, AgentStateMask } = masks;

// 17 and 18 were internal to Cisco, and the tag width of 19 is uncertain, so they are only used when pinned.
const STEP_DOWN = [24, 23, 22, 21, 20, 16, 15, 14];

const MASK_REFUSALS: readonly number[] = [
  StatusCode.E_CTI_INVALID_SERVICE_MASK,
  StatusCode.E_CTI_INVALID_CALL_MSG_MASK,
  StatusCode.E_CTI_INVALID_AGENT_STATE_MASK,
  StatusCode.E_INVALID_CONFIG_MSG_MASK,
];

const BASIC_SERVICES = combine([
  CTIService.CTI_SERVICE_ALL_EVENTS,
  CTIService.CTI_SERVICE_CLIENT_CONTROL,
  CTIService.CTI_SERVICE_CALL_DATA_UPDATE,
  CTIService.CTI_SERVICE_CONFIG_EVENTS,
]);

// CALL_ATTRIBUTE_CHANGE_EVENT is left out because its published layout is in doubt.
const CALL_EVENTS = combine([...callMaskBits.values()].filter((bit) => bit !== CallMsgMask.CALL_ATTRIBUTE_CHANGE_MASK));
const BASIC_CONFIG = ConfigMsgMask.SKILL_GROUP | ConfigMsgMask.AGENT;

export function masksFor({ version, conservative, withoutSupervisor }: Terms): OpenMasks {
  if (conservative) {
    return {
      servicesRequested: BASIC_SERVICES,
      callMsgMask: CALL_EVENTS & 0x00ffffff,
      agentStateMask: 0x3ff,
      configMsgMask: BASIC_CONFIG,
    };
  }
  // Terminals have layouts from protocol 20, but came as a feature with 24. Asking sooner could cost the whole
  // download.
  const terminals = version >= 24 ? ConfigMsgMask.TERMINAL : 0;
  const config = BASIC_CONFIG | ConfigMsgMask.CALL_TYPE | ConfigMsgMask.MEDIA_ROUTING_DOMAIN | terminals;
  return {
    servicesRequested: combine([
      BASIC_SERVICES,
      withoutSupervisor ? 0 : CTIService.CTI_SERVICE_SUPERVISOR,
      CTIService.CTI_SERVICE_ALL_TASK_EVENTS,
      version >= 24 ? CTIService.CTI_SERVICE_ACTIVE_STANDBY : 0,
    ]),
    callMsgMask: (CALL_EVENTS & ~bitsNewerThan(version, callMaskBits)) >>> 0,
    agentStateMask: combine(Object.values(AgentStateMask)),
    configMsgMask: config & ~bitsNewerThan(version, configMaskBits),
  };
}

/** The masks for a session that only carries requests. It keeps ALL_EVENTS, which it needs to control every phone. */
export function requestOnly({ servicesRequested }: OpenMasks): OpenMasks {
  const eventServices = combine([
    CTIService.CTI_SERVICE_CONFIG_EVENTS,
    CTIService.CTI_SERVICE_ALL_TASK_EVENTS,
    CTIService.CTI_SERVICE_ACTIVE_STANDBY,
  ]);
  return { servicesRequested: servicesRequested & ~eventServices, callMsgMask: 0, agentStateMask: 0, configMsgMask: 0 };
}

/** Gives the terms to try next, or undefined if asking for less would not help. */
export function termsAfterRefusal(terms: Terms, statusCode: number, pinned: boolean): Terms | undefined {
  const isServiceRefused = statusCode === StatusCode.E_CTI_FUNCTION_NOT_AVAILABLE;
  if (isServiceRefused && !terms.withoutSupervisor && !terms.conservative) return { ...terms, withoutSupervisor: true };
  if (isServiceRefused || MASK_REFUSALS.includes(statusCode))
    return terms.conservative ? undefined : { ...terms, conservative: true };
  if (statusCode !== StatusCode.E_CTI_INVALID_VERSION || pinned) return undefined;
  const version = STEP_DOWN.find((older) => older < terms.version);
  return version === undefined ? undefined : { ...terms, version };
}
