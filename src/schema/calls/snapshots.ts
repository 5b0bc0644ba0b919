import type { Fields } from '../../cti/messages/types.js';
import { enums } from '../../cti/values/index.js';
import { dataOf, routerCallKeyOf } from '../../live/model/call-data.js';
import { callTypeOf } from '../../live/model/call-types.js';
import type { Connection } from '../../live/model/call.js';
import { connectionOf, isCallNumber, liveCallOn } from '../../live/model/connections.js';
import { connectionStates, deviceTypes, dispositions, silentMonitorRoles } from '../../live/model/names.js';
import { ifVisible, visibleData } from '../../resolvers/access.js';
import { protocolVersionOf } from '../../resolvers/context.js';
import { snapshotCall, snapshotDevice } from '../../resolvers/round-trips.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { enumType } from '../common/enum-type.js';
import { declareEnums } from '../common/enums.js';
import { declareRefs } from '../common/refs.js';
import { ANI, DIALED, DNIS } from './calls.js';
import { declareCallData } from './data.js';
import { declareParties } from './parties.js';

type CallSnapshot = Fields<'SNAPSHOT_CALL_CONF'>;
type DeviceSnapshot = Fields<'SNAPSHOT_DEVICE_CONF'>;
type Entry<List> = NonNullable<List> extends readonly (infer E)[] ? E : never;

const connectionIn = (entry: Entry<CallSnapshot['devices'] | DeviceSnapshot['calls']>): Connection =>
  connectionOf(entry.callConnectionCallId ?? 0, entry.callConnectionDeviceIdType, entry.callConnectionDeviceId);

export const declareSnapshots = oncePerBuilder((builder) => {
  const { CallTypeEnum, ConnectionIdTypeEnum, ConnectionStateEnum, DeviceTypeEnum, DispositionEnum } =
    declareEnums(builder);
  const { CallType } = declareRefs(builder);
  const { CallDataType, RouterCallKeyType } = declareCallData(builder);
  const { ConnectionType } = declareParties(builder);

  const ConnectionInput = builder.inputType('ConnectionInput', {
    description: 'A connection as the switch names it.',
    fields: (t) => ({
      connectionCallId: t.field({ type: 'UInt', required: true, description: "The switch's number for the call." }),
      deviceId: t.string({ required: true, description: 'ConnectionDeviceID.' }),
      deviceIdType: t.field({
        type: ConnectionIdTypeEnum,
        defaultValue: 'STATIC',
        description: 'What kind of ID that is.',
      }),
    }),
  });

  const SnapshotDeviceType = builder.objectRef<Entry<CallSnapshot['devices']>>('CallSnapshotDevice').implement({
    description: 'One device on a call.',
    fields: (t) => ({
      connection: t.field({ type: ConnectionType, description: 'Its attachment to the call.', resolve: connectionIn }),
      device: t.exposeString('callDeviceId', {
        nullable: true,
        description: 'An extension, a phone number or a trunk.',
      }),
      deviceType: t.field({
        type: DeviceTypeEnum,
        nullable: true,
        description: 'What `device` stands for.',
        resolve: (entry) => deviceTypes.name(entry.callDeviceType),
      }),
      state: t.field({
        type: ConnectionStateEnum,
        description: 'Where it stands.',
        resolve: (entry) => connectionStates.name(entry.callDeviceConnectionState) ?? 'UNKNOWN',
      }),
    }),
  });

  const CtiClientType = builder.objectRef<Entry<CallSnapshot['ctiClients']>>('CtiClient').implement({
    description: 'A CTI client that has been tied to a call.',
    fields: (t) => ({
      signature: t.exposeString('ctiClientSignature', { nullable: true, description: 'The name that it goes by.' }),
      since: t.field({
        type: 'DateTime',
        nullable: true,
        description: 'When it was first tied to the call.',
        resolve: ({ ctiClientTimestamp: at }) => at && at * 1000,
      }),
    }),
  });

  const CallSnapshotType = builder.objectRef<CallSnapshot>('CallSnapshot').implement({
    description: "The CTI Server's own picture of a call.",
    fields: (t) => ({
      type: t.field({
        type: CallTypeEnum,
        nullable: true,
        description: 'How the call came about.',
        resolve: (call, _, context) => callTypeOf(call.callType, protocolVersionOf(context)),
      }),
      ani: t.exposeString('ani', ANI),
      dnis: t.exposeString('dnis', DNIS),
      dialedNumber: t.exposeString('dialedNumber', DIALED),
      data: t.field({
        type: CallDataType,
        description: 'Its variables.',
        resolve: (call, _, context) => visibleData(context, dataOf(call)),
      }),
      devices: t.field({
        type: [SnapshotDeviceType],
        description: 'Who is on the call.',
        resolve: (call) => call.devices ?? [],
      }),
      routerCallKey: t.field({
        type: RouterCallKeyType,
        nullable: true,
        description: 'Only routed calls have one.',
        resolve: routerCallKeyOf,
      }),
      calledPartyDisposition: t.field({
        type: DispositionEnum,
        nullable: true,
        description: 'What came of calling the other party.',
        resolve: (call) => dispositions.name(call.calledPartyDisposition),
      }),
      ctiClients: t.field({
        type: [CtiClientType],
        description: 'The clients that have been tied to it.',
        resolve: (call) => call.ctiClients ?? [],
      }),
      consultFor: t.field({
        type: ConnectionType,
        nullable: true,
        description: 'For a consultation, the connection that waits for it.',
        resolve: ({
          cocConnectionCallId: callId,
          cocCallConnectionDeviceIdType: type,
          cocCallConnectionDeviceId: id,
        }) => (isCallNumber(callId) ? connectionOf(callId, type, id) : null),
      }),
      callReferenceId: t.exposeString('callReferenceId', {
        nullable: true,
        description: "Unified CM's ID for the call, in hex.",
      }),
      protocolReferenceGuid: t.exposeString('protocolReferenceGuid', {
        nullable: true,
        description: 'Its ID for recording and agent services. From protocol 20.',
      }),
      ccaiConfigId: t.exposeString('ccaiConfigId', {
        nullable: true,
        description: 'The Contact Center AI configuration. From protocol 24.',
      }),
      enabledServices: t.intList({
        description: 'The numbers of the agent services that are on. From protocol 24.',
        resolve: (call) => call.fltEnabledServices ?? [],
      }),
    }),
  });

  const SilentMonitorEnum = enumType(builder, 'SilentMonitorStatus', "A device's part in silent monitoring.", {
    INITIATOR: 'It is listening.',
    TARGET: 'It is being listened to.',
  });

  const SnapshotCallType = builder.objectRef<Entry<DeviceSnapshot['calls']>>('DeviceSnapshotCall').implement({
    description: 'One call at a device.',
    fields: (t) => ({
      connection: t.field({
        type: ConnectionType,
        description: "The device's attachment to the call.",
        resolve: connectionIn,
      }),
      state: t.field({
        type: ConnectionStateEnum,
        description: 'Where the device stands.',
        resolve: (entry) => connectionStates.name(entry.callState) ?? 'UNKNOWN',
      }),
      silentMonitorStatus: t.field({
        type: SilentMonitorEnum,
        nullable: true,
        description: "The device's part in silent monitoring, if it has one.",
        resolve: ({ silentMonitorStatus }) => silentMonitorRoles.name(silentMonitorStatus),
      }),
      call: t.field({
        type: CallType,
        nullable: true,
        description: 'The call in the live model, if that knows it.',
        resolve: (entry, _, context) => ifVisible(context, liveCallOn(context.services.store, connectionIn(entry))),
      }),
    }),
  });

  const DeviceSnapshotType = builder.objectRef<DeviceSnapshot>('DeviceSnapshot').implement({
    description: "The CTI Server's own picture of a phone.",
    fields: (t) => ({
      calls: t.field({
        type: [SnapshotCallType],
        description: 'The calls at it.',
        resolve: (device) => device.calls ?? [],
      }),
    }),
  });

  builder.queryFields((t) => ({
    snapshotCall: t.field({
      type: CallSnapshotType,
      nullable: true,
      description:
        'Asks the CTI Server about a call. Give `callId`, or `connection` for a call that the gateway does not know.',
      args: {
        callId: t.arg.id({ description: "The call's ID." }),
        connection: t.arg({ type: ConnectionInput, description: 'Any connection of the call.' }),
      },
      ...needs('read'),
      resolve(_, { callId, connection: named }, context) {
        const type = enums.ConnectionDeviceIDType[`CONNECTION_ID_${named?.deviceIdType ?? 'STATIC'}`];
        return snapshotCall(context, {
          callId,
          connection: named && connectionOf(named.connectionCallId, type, named.deviceId),
        });
      },
    }),
    snapshotDevice: t.field({
      type: DeviceSnapshotType,
      nullable: true,
      description: 'Asks the CTI Server which calls are at a phone.',
      args: { extension: t.arg.string({ required: true, description: 'The phone.' }) },
      ...needs('read'),
      resolve: (_, { extension }, context) => snapshotDevice(context, extension),
    }),
  }));
});
