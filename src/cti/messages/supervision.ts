import { int, list, optional, required, since, uint, ushort } from './fields.js';
import type { Layouts } from './layout.js';
import { agent, connection, connectionCallFirst, line, request } from './field-groups.js';

export const supervisionMessages = {
  SUPERVISOR_ASSIST_REQ: {
    type: 118,
    sender: 'client',
    fixed: {
      ...request,
      connectionCallId: uint({ null: 'NULL_CALL_ID' }),
      connectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
    },
    floating: { ...optional('connectionDeviceId'), ...agent },
  },
  SUPERVISOR_ASSIST_CONF: {
    type: 119,
    sender: 'server',
    fixed: { invokeId: uint(), ...connectionCallFirst, ...line },
    floating: optional('connectionDeviceId'),
  },
  EMERGENCY_CALL_REQ: {
    type: 121,
    sender: 'client',
    fixed: {
      ...request,
      connectionCallId: uint({ null: 'NULL_CALL_ID' }),
      connectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
    },
    floating: { ...optional('connectionDeviceId'), ...agent },
  },
  EMERGENCY_CALL_CONF: {
    type: 122,
    sender: 'server',
    fixed: {
      invokeId: uint(),
      connectionCallId: uint({ null: 'NULL_CALL_ID' }),
      connectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
      ...line,
    },
    floating: optional('connectionDeviceId'),
  },
  EMERGENCY_CALL_EVENT: {
    type: 123,
    sender: 'server',
    fixed: { peripheralId: uint(), ...connectionCallFirst, sessionId: uint() },
    floating: { ...optional('connectionDeviceId', 'clientId', 'clientAddress'), ...agent },
  },
  SUPERVISE_CALL_REQ: {
    type: 124,
    sender: 'client',
    fixed: {
      ...request,
      agentConnectionCallId: uint(),
      supervisorConnectionCallId: uint(),
      agentConnectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
      supervisorConnectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
      supervisoryAction: ushort({ enum: 'SupervisoryAction' }),
    },
    floating: {
      ...optional('agentConnectionDeviceId', 'supervisorConnectionDeviceId'),
      ...agent,
      ...optional('supervisorInstrument'),
    },
  },
  SUPERVISE_CALL_CONF: {
    type: 125,
    sender: 'server',
    fixed: { invokeId: uint(), ...connectionCallFirst },
    floating: optional('connectionDeviceId'),
  },
  AGENT_TEAM_CONFIG_EVENT: {
    type: 128,
    sender: 'server',
    fixed: {
      peripheralId: uint(),
      teamId: uint(),
      numberOfAgents: ushort(),
      configOperation: ushort({ enum: 'ConfigOperation' }),
      departmentId: int({ since: 19 }),
    },
    floating: {
      ...since(16, 'agentTeamName'),
      agents: list('numberOfAgents', optional('atcAgentId', 'agentFlags', 'atcAgentState', 'atcStateDuration'), 64),
    },
  },
  LIST_AGENT_TEAM_REQ: { type: 133, sender: 'client', fixed: { invokeId: uint(), supervisorId: uint() } },
  LIST_AGENT_TEAM_CONF: {
    type: 134,
    sender: 'server',
    fixed: { invokeId: uint(), numberOfAgentTeams: ushort(), segmentNumber: ushort(), more: ushort({ enum: 'More' }) },
    floating: { teams: list('numberOfAgentTeams', optional('teamId'), 64) },
  },
  MONITOR_AGENT_TEAM_START_REQ: { type: 135, sender: 'client', fixed: { invokeId: uint(), teamId: uint() } },
  MONITOR_AGENT_TEAM_START_CONF: { type: 136, sender: 'server', fixed: { invokeId: uint(), monitorId: uint() } },
  MONITOR_AGENT_TEAM_STOP_REQ: { type: 137, sender: 'client', fixed: { invokeId: uint(), monitorId: uint() } },
  MONITOR_AGENT_TEAM_STOP_CONF: { type: 138, sender: 'server', fixed: { invokeId: uint() } },
  BAD_CALL_REQ: {
    type: 139,
    sender: 'client',
    fixed: { ...request, ...connection },
    floating: { ...required('connectionDeviceId'), ...optional('agentId') },
  },
  BAD_CALL_CONF: { type: 140, sender: 'server', fixed: { invokeId: uint() } },
} as const satisfies Layouts;
