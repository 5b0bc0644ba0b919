// Groups of fields that several messages share.
import { bool, int, list, optional, since, uint, ushort } from './fields.js';

/** The first fields of most requests. */
export const request = { invokeId: uint(), peripheralId: uint() };

/** The first fields of most call events. */
export const monitored = {
  monitorId: uint(),
  peripheralId: uint(),
  peripheralType: ushort({ enum: 'PeripheralType' }),
};

/** A connection as most events give it. */
export const connection = {
  connectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
  connectionCallId: uint(),
};

/** A connection as most requests give it: the same fields in the other order. */
export const connectionCallFirst = {
  connectionCallId: uint(),
  connectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
};

export const newConnection = {
  newConnectionCallId: uint(),
  newConnectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
};

export const line = { lineHandle: ushort(), lineType: ushort({ enum: 'LineType' }) };

export const service = { serviceNumber: uint({ null: 'NULL_SERVICE' }), serviceId: uint({ null: 'NULL_SERVICE' }) };

export const skillGroup = {
  skillGroupNumber: uint({ null: 'NULL_SKILL_GROUP' }),
  skillGroupId: uint({ null: 'NULL_SKILL_GROUP' }),
  skillGroupPriority: ushort(),
};

export const callDeviceTypes = {
  callingDeviceType: ushort({ enum: 'DeviceIDType' }),
  calledDeviceType: ushort({ enum: 'DeviceIDType' }),
  lastRedirectDeviceType: ushort({ enum: 'DeviceIDType' }),
};

/** The last fields of most call events. */
export const outcome = {
  localConnectionState: ushort({ enum: 'LocalConnectionState' }),
  eventCause: ushort({ enum: 'EventCause' }),
};

export const eccCounts = { numNamedVariables: ushort(), numNamedArrays: ushort() };

export const placement = {
  callPlacementType: ushort({ enum: 'CallPlacementType' }),
  callMannerType: ushort({ enum: 'CallMannerType' }),
};

export const dialOptions = {
  alertRings: ushort(),
  callOption: ushort({ enum: 'CallOptionType' }),
  facilityType: ushort({ enum: 'FacilityType' }),
  answeringMachine: ushort({ enum: 'AnsweringMachine' }),
  priority: bool(),
};

/** An agent's work in one media routing domain. */
export const taskLoad = {
  mrdId: int(),
  numTasks: uint(),
  agentMode: ushort({ enum: 'AgentMode' }),
  maxTaskLimit: uint(),
  icmAgentId: int(),
  agentAvailabilityStatus: uint({ enum: 'AgentAvailabilityStatus' }),
};

export const callVariables = optional(
  'callVariable1',
  'callVariable2',
  'callVariable3',
  'callVariable4',
  'callVariable5',
  'callVariable6',
  'callVariable7',
  'callVariable8',
  'callVariable9',
  'callVariable10',
);

/** Expanded call context: named variables and arrays. */
export const ecc = {
  namedVariables: list('numNamedVariables', optional('namedVariable')),
  namedArrays: list('numNamedArrays', optional('namedArray')),
};

export const callData = { ...callVariables, ...optional('callWrapupData'), ...ecc };

export const caller = optional('ani', 'userToUserInfo', 'dnis', 'dialedNumber', 'callerEnteredDigits');

export const routerCallKey = optional('routerCallKeyDay', 'routerCallKeyCallId', 'routerCallKeySequenceNumber');

export const callContext = { ...caller, ...routerCallKey, ...callData };

export const ctiClients = { ctiClients: list('numCtiClients', optional('ctiClientSignature', 'ctiClientTimestamp')) };

/** The connection that a consultation is made for. */
export const consultOrigin = optional(
  'cocConnectionCallId',
  'cocCallConnectionDeviceIdType',
  'cocCallConnectionDeviceId',
);

/** The three ways to name an agent. */
export const agent = optional('agentExtension', 'agentId', 'agentInstrument');

export const parties = {
  parties: list(
    'numParties',
    optional('connectedPartyCallId', 'connectedPartyDeviceIdType', 'connectedPartyDeviceId'),
    16,
  ),
};

export const queuedSkillGroups = {
  skillGroups: list('numSkillGroups', optional('skillGroupNumber', 'skillGroupId', 'skillGroupPriority'), 20),
};

export const billingCodes = optional('facilityCode', 'authorizationCode', 'accountCode');

export const configKeys = {
  ...optional('serviceConfigKey', 'skillGroupConfigKey', 'agentConfigKey', 'deviceConfigKey', 'callTypeConfigKey'),
  ...since(22, 'peripheralConfigKey', 'agentDeskSettingsConfigKey'),
};
