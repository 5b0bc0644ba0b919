import { list, optional, required, since, uint, ushort } from './fields.js';
import type { Layouts } from './layout.js';
import { callContext, connectionCallFirst, consultOrigin, ctiClients, eccCounts, request } from './field-groups.js';

export const snapshotMessages = {
  QUERY_DEVICE_INFO_REQ: {
    type: 78,
    sender: 'client',
    fixed: { ...request, reserved: ushort() },
    floating: required('agentInstrument'),
  },
  QUERY_DEVICE_INFO_CONF: {
    type: 79,
    sender: 'server',
    fixed: {
      invokeId: uint(),
      peripheralType: ushort({ enum: 'PeripheralType' }),
      typeOfDevice: ushort({ enum: 'TypeOfDevice' }),
      classOfDevice: ushort({ mask: 'ClassOfDevice' }),
      numLines: ushort(),
      reserved: ushort(),
      maxActiveCalls: ushort(),
      maxHeldCalls: ushort(),
      maxDevicesInConference: ushort(),
      makeCallSetup: uint({ mask: 'AgentStateMask' }),
      transferConferenceSetup: uint({ mask: 'TransferConferenceSetupMask' }),
      callEventsSupported: uint({ mask: 'CallMsgMask' }),
      callControlSupported: uint({ mask: 'CallControlMask' }),
      otherFeaturesSupported: uint({ mask: 'OtherFeatureMask' }),
    },
    floating: { lines: list('numLines', optional('lineHandle', 'lineType'), 10) },
  },
  SNAPSHOT_CALL_REQ: {
    type: 82,
    sender: 'client',
    fixed: { ...request, ...connectionCallFirst },
    floating: required('connectionDeviceId'),
  },
  SNAPSHOT_CALL_CONF: {
    type: 83,
    sender: 'server',
    fixed: {
      invokeId: uint(),
      callType: ushort({ enum: 'CallType' }),
      numCtiClients: ushort(),
      numCallDevices: ushort(),
      ...eccCounts,
      calledPartyDisposition: ushort({ enum: 'Disposition' }),
    },
    floating: {
      ...callContext,
      ...ctiClients,
      devices: list(
        'numCallDevices',
        optional(
          'callConnectionCallId',
          'callConnectionDeviceIdType',
          'callConnectionDeviceId',
          'callDeviceType',
          'callDeviceId',
          'callDeviceConnectionState',
        ),
        16,
      ),
      ...optional('callReferenceId'),
      ...consultOrigin,
      ...since(20, 'protocolReferenceGuid'),
      ...since(24, 'ccaiConfigId', 'numOfEnabledServices', 'fltEnabledServices'),
    },
  },
  SNAPSHOT_DEVICE_REQ: {
    type: 84,
    sender: 'client',
    fixed: { ...request, snapshotDeviceType: ushort({ enum: 'DeviceIDType' }) },
    floating: required('agentInstrument'),
  },
  SNAPSHOT_DEVICE_CONF: {
    type: 85,
    sender: 'server',
    fixed: { invokeId: uint(), numCalls: ushort() },
    floating: {
      calls: list(
        'numCalls',
        optional(
          'callConnectionCallId',
          'callConnectionDeviceIdType',
          'callConnectionDeviceId',
          'callState',
          'silentMonitorStatus',
        ),
        16,
      ),
    },
  },
} as const satisfies Layouts;
