// Cisco's enums under the names that the API uses.
import { enums, type NameIn, enumNames } from '../../cti/values/index.js';

export const agentStates = enumNames(enums.AgentState, 'AGENT_STATE_');
export const availabilities = enumNames(enums.AgentAvailabilityStatus, '');
export const callTypes = enumNames(enums.CallType, 'CALLTYPE_');
export const connectionIdTypes = enumNames(enums.ConnectionDeviceIDType, 'CONNECTION_ID_');
export const connectionStates = enumNames(enums.LocalConnectionState, 'LCS_');
export const deviceTypes = enumNames(enums.DeviceIDType, 'DEVID_');
export const dispositions = enumNames(enums.Disposition, '');
export const eventCauses = enumNames(enums.EventCause, 'CEC_');
export const mediaDirections = enumNames(enums.RTPDirection, '');
export const silentMonitorRoles = enumNames(enums.SilentMonitorStatus, 'SILENT_MONITOR_');
export const systemEvents = enumNames(enums.SystemEventID, 'SYS_');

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

/** Maps 0xffffffff, which stands for "unknown" or "none" in counters, timers and IDs, to undefined. */
export const known = (value: number | undefined): number | undefined => (value === UNKNOWN_UINT ? undefined : value);

/** Reads an ID of Cisco's configuration. Real IDs start above zero, and a server leaves zero in an unused field. */
export const idOf = (value: number | undefined): string | undefined =>
  value !== undefined && value > 0 && value !== UNKNOWN_UINT ? String(value) : undefined;
