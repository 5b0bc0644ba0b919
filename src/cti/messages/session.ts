import { bool, int, list, optional, required, time, uint, ushort } from './fields.js';
import type { Layouts } from './layout.js';
import { agent, ecc, eccCounts, request } from './field-groups.js';

export const sessionMessages = {
  // One guide prints a 10-byte body. That form is read too, and never written.
  FAILURE_CONF: { type: 1, sender: 'server', fixed: { invokeId: uint(), status: uint({ enum: 'StatusCode' }) } },
  FAILURE_EVENT: { type: 2, sender: 'server', fixed: { status: uint({ enum: 'StatusCode' }) } },
  OPEN_REQ: {
    type: 3,
    sender: 'client',
    fixed: {
      invokeId: uint(),
      versionNumber: uint(),
      idleTimeout: uint(),
      peripheralId: uint({ null: 'NULL_PERIPHERAL_ID' }),
      servicesRequested: uint({ mask: 'CTIService' }),
      callMsgMask: uint({ mask: 'CallMsgMask' }),
      agentStateMask: uint({ mask: 'AgentStateMask' }),
      configMsgMask: uint({ mask: 'ConfigMsgMask' }),
      reserved1: uint(),
      reserved2: uint(),
      reserved3: uint(),
    },
    floating: {
      ...required('clientId', 'clientPassword'),
      ...optional('clientSignature'),
      ...agent,
      ...optional('applicationPathId'),
    },
  },
  OPEN_CONF: {
    type: 4,
    sender: 'server',
    fixed: {
      invokeId: uint(),
      servicesGranted: uint({ mask: 'CTIService' }),
      monitorId: uint(),
      pgStatus: uint({ mask: 'PGStatus' }),
      icmCentralControllerTime: time(),
      peripheralOnline: bool(),
      peripheralType: ushort({ enum: 'PeripheralType' }),
      agentState: ushort({ enum: 'AgentState' }),
      departmentId: int({ since: 19 }),
      sessionType: ushort({ enum: 'SessionType', since: 24 }),
    },
    floating: {
      ...agent,
      ...optional('numPeripherals'),
      peripherals: list('numPeripherals', optional('fltPeripheralId', 'multilineAgentControl')),
    },
  },
  HEARTBEAT_REQ: { type: 5, sender: 'client', fixed: { invokeId: uint() } },
  HEARTBEAT_CONF: { type: 6, sender: 'server', fixed: { invokeId: uint() } },
  CLOSE_REQ: { type: 7, sender: 'client', fixed: { invokeId: uint(), status: uint({ enum: 'StatusCode' }) } },
  CLOSE_CONF: { type: 8, sender: 'server', fixed: { invokeId: uint() } },
  SYSTEM_EVENT: {
    type: 31,
    sender: 'server',
    fixed: {
      pgStatus: uint({ mask: 'PGStatus' }),
      icmCentralControllerTime: time(),
      systemEventId: uint({ enum: 'SystemEventID' }),
      systemEventArg1: uint(),
      systemEventArg2: uint(),
      systemEventArg3: uint(),
      eventDeviceType: ushort({ enum: 'DeviceIDType' }),
    },
    floating: optional('text', 'eventDeviceId'),
  },
  CLIENT_EVENT_REPORT_REQ: {
    type: 32,
    sender: 'client',
    fixed: { invokeId: uint(), state: ushort({ enum: 'ClientEventState' }) },
    floating: { ...optional('objectName'), ...required('text') },
  },
  CLIENT_EVENT_REPORT_CONF: { type: 33, sender: 'server', fixed: { invokeId: uint() } },
  CONTROL_FAILURE_CONF: {
    type: 35,
    sender: 'server',
    fixed: { invokeId: uint(), failureCode: ushort({ enum: 'ControlFailureCode' }), peripheralErrorCode: uint() },
  },
  USER_MESSAGE_REQ: {
    type: 107,
    sender: 'client',
    fixed: { ...request, distribution: ushort({ enum: 'MessageDistribution' }) },
    floating: { ...optional('clientId'), ...agent, ...required('text') },
  },
  USER_MESSAGE_CONF: { type: 108, sender: 'server', fixed: { invokeId: uint() } },
  USER_MESSAGE_EVENT: {
    type: 109,
    sender: 'server',
    fixed: { icmCentralControllerTime: time(), distribution: ushort({ enum: 'MessageDistribution' }) },
    floating: optional('clientId', 'text'),
  },
  REGISTER_VARIABLES_REQ: {
    type: 110,
    sender: 'client',
    fixed: { invokeId: uint(), callVariableMask: ushort({ mask: 'CallVariableMask' }), ...eccCounts },
    floating: ecc,
  },
  REGISTER_VARIABLES_CONF: { type: 111, sender: 'server', fixed: { invokeId: uint() } },
  // No fields are published for this message.
  STANDBY_ACTIVE_EVENT_MSG: { type: 277, sender: 'server', since: 24, fixed: {} },
  ACTIVE_MAINTENANCE_REQ_MSG: { type: 278, sender: 'server', since: 24, fixed: { invokeId: uint() } },
  ACTIVE_MAINTENANCE_RESP_MSG: {
    type: 279,
    sender: 'client',
    since: 24,
    fixed: { invokeId: uint(), maintenanceModeAccepted: bool() },
  },
  ACTIVE_MAINTENANCE_EVENT_MSG: { type: 280, sender: 'server', since: 24, fixed: { maintenanceModeStatus: bool() } },
  // No fields are published for this message.
  STOPPING_REQUESTS_TO_THIS_SIDE_IND: { type: 281, sender: 'client', since: 24, fixed: {} },
} as const satisfies Layouts;
