// Which service a request needs, and which events a session has asked for.
import { callMaskBits } from '../../cti/messages/event-masks.js';
import type { Fields, MessageName } from '../../cti/messages/types.js';
import { combine, enums, masks, nameOf } from '../../cti/values/index.js';
import type { OutgoingMessage } from '../centre/world.js';

const { CTIService, AgentStateMask } = masks;

export const SUPPORTED_SERVICES = combine([
  CTIService.CTI_SERVICE_ALL_EVENTS,
  CTIService.CTI_SERVICE_CLIENT_CONTROL,
  CTIService.CTI_SERVICE_CALL_DATA_UPDATE,
  CTIService.CTI_SERVICE_SUPERVISOR,
  CTIService.CTI_SERVICE_CONFIG_EVENTS,
  CTIService.CTI_SERVICE_ALL_TASK_EVENTS,
  CTIService.CTI_SERVICE_ACTIVE_STANDBY,
]);

export interface Grant {
  readonly request: Fields<'OPEN_REQ'>;
  readonly services: number;
}

const SERVICE_FOR: Partial<Record<string, number>> = {
  SET_CALL_DATA_REQ: CTIService.CTI_SERVICE_CALL_DATA_UPDATE,
  RELEASE_CALL_REQ: CTIService.CTI_SERVICE_CALL_DATA_UPDATE,
  SUPERVISE_CALL_REQ: CTIService.CTI_SERVICE_SUPERVISOR,
  CONFIG_REQUEST_EVENT: CTIService.CTI_SERVICE_CONFIG_EVENTS,
  USER_MESSAGE_REQ: 0,
  QUERY_AGENT_STATISTICS_REQ: 0,
  QUERY_SKILL_GROUP_STATISTICS_REQ: 0,
} satisfies Partial<Record<MessageName, number>>;

/** The simulator has no client-events sessions, so every request needs ALL_EVENTS too. */
export function mayRequest({ services }: Grant, type: string): boolean {
  const needed = CTIService.CTI_SERVICE_ALL_EVENTS | (SERVICE_FOR[type] ?? CTIService.CTI_SERVICE_CLIENT_CONTROL);
  return (services & needed) === needed;
}

export function wants({ request, services }: Grant, { type, fields, onlyTo }: OutgoingMessage): boolean {
  if (onlyTo !== undefined) return onlyTo === request.clientId;
  if (type.includes('TASK')) return (services & CTIService.CTI_SERVICE_ALL_TASK_EVENTS) !== 0;
  if (type === 'SYSTEM_EVENT') return true;
  if (type === 'AGENT_TEAM_CONFIG_EVENT') return (services & CTIService.CTI_SERVICE_SUPERVISOR) !== 0;
  if (!(services & CTIService.CTI_SERVICE_ALL_EVENTS)) return false;
  if (type === 'AGENT_STATE_EVENT') {
    const state = nameOf(enums.AgentState, fields.agentState as number)?.replace('AGENT_STATE_', '');
    return (request.agentStateMask & AgentStateMask[`AGENT_${state}_MASK` as keyof typeof AgentStateMask]) !== 0;
  }
  const bit = callMaskBits.get(type as MessageName);
  return bit === undefined || (request.callMsgMask & bit) !== 0;
}
