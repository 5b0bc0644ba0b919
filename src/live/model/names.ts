// Cisco's enums under the names that the API uses.
import { enums, type NameIn, vocabulary } from '../../cti/values/index.js';

export const agentStates = vocabulary(enums.AgentState, 'AGENT_STATE_');
export const availabilities = vocabulary(enums.AgentAvailabilityStatus, '');
export const callTypes = vocabulary(enums.CallType, 'CALLTYPE_');
export const connectionIdTypes = vocabulary(enums.ConnectionDeviceIDType, 'CONNECTION_ID_');
export const connectionStates = vocabulary(enums.LocalConnectionState, 'LCS_');
export const deviceTypes = vocabulary(enums.DeviceIDType, 'DEVID_');
export const dispositions = vocabulary(enums.Disposition, '');
export const eventCauses = vocabulary(enums.EventCause, 'CEC_');
export const mediaDirections = vocabulary(enums.RTPDirection, '');
export const silentMonitorRoles = vocabulary(enums.SilentMonitorStatus, 'SILENT_MONITOR_');
export const systemEvents = vocabulary(enums.SystemEventID, 'SYS_');

export type AgentState = NameIn<typeof agentStates>;
export type Availability = NameIn<typeof availabilities>;
export type CallType = NameIn<typeof callTypes>;
export type ConnectionState = NameIn<typeof connectionStates> | 'UNKNOWN';
export type DeviceType = NameIn<typeof deviceTypes>;
export type Disposition = NameIn<typeof dispositions>;
export type EventCause = NameIn<typeof eventCauses>;
export type MediaDirection = NameIn<typeof mediaDirections>;
export type SystemEvent = NameIn<typeof systemEvents>;

const UNKNOWN_UINT = 0xffffffff;

/** 0xffffffff stands for "unknown" or "none" in counters, timers and IDs. */
export const known = (value: number | undefined): number | undefined => (value === UNKNOWN_UINT ? undefined : value);

/** An ID of Cisco's configuration. Those start above zero, and zero is what a server leaves in an unused field. */
export const idOf = (value: number | undefined): string | undefined =>
  value !== undefined && value > 0 && value !== UNKNOWN_UINT ? String(value) : undefined;
