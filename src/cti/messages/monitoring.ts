import { optional, uint, ushort } from './fields.js';
import type { Layouts } from './layout.js';
import { agent, request } from './field-groups.js';

export const monitoringMessages = {
  MONITOR_START_REQ: {
    type: 93,
    sender: 'client',
    fixed: {
      ...request,
      connectionCallId: uint(),
      callMsgMask: uint({ mask: 'CallMsgMask' }),
      agentStateMask: uint({ mask: 'AgentStateMask' }),
      connectionDeviceIdType: ushort({ enum: 'ConnectionDeviceIDType' }),
      monitoredDeviceType: ushort({ enum: 'DeviceIDType' }),
    },
    floating: optional('connectionDeviceId', 'monitoredDeviceId'),
  },
  MONITOR_START_CONF: { type: 94, sender: 'server', fixed: { invokeId: uint(), monitorId: uint() } },
  MONITOR_STOP_REQ: { type: 95, sender: 'client', fixed: { invokeId: uint(), monitorId: uint() } },
  MONITOR_STOP_CONF: { type: 96, sender: 'server', fixed: { invokeId: uint() } },
  CHANGE_MONITOR_MASK_REQ: {
    type: 97,
    sender: 'client',
    fixed: {
      invokeId: uint(),
      monitorId: uint(),
      callMsgMask: uint({ mask: 'CallMsgMask' }),
      agentStateMask: uint({ mask: 'AgentStateMask' }),
    },
  },
  CHANGE_MONITOR_MASK_CONF: { type: 98, sender: 'server', fixed: { invokeId: uint() } },
  CLIENT_SESSION_OPENED_EVENT: {
    type: 99,
    sender: 'server',
    fixed: {
      sessionId: uint(),
      peripheralId: uint(),
      servicesGranted: uint({ mask: 'CTIService' }),
      callMsgMask: uint({ mask: 'CallMsgMask' }),
      agentStateMask: uint({ mask: 'AgentStateMask' }),
      clientPort: uint(),
    },
    floating: { ...optional('clientAddress', 'clientId', 'clientSignature'), ...agent },
  },
  CLIENT_SESSION_CLOSED_EVENT: {
    type: 100,
    sender: 'server',
    fixed: { sessionId: uint(), peripheralId: uint(), status: uint({ enum: 'StatusCode' }), clientPort: uint() },
    floating: { ...optional('clientAddress', 'clientId', 'clientSignature'), ...agent },
  },
  SESSION_MONITOR_START_REQ: { type: 101, sender: 'client', fixed: { invokeId: uint(), sessionId: uint() } },
  SESSION_MONITOR_START_CONF: { type: 102, sender: 'server', fixed: { invokeId: uint(), monitorId: uint() } },
  SESSION_MONITOR_STOP_REQ: { type: 103, sender: 'client', fixed: { invokeId: uint(), monitorId: uint() } },
  SESSION_MONITOR_STOP_CONF: { type: 104, sender: 'server', fixed: { invokeId: uint() } },
} as const satisfies Layouts;
