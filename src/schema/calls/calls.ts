import { stateOf } from '../../live/model/call-state.js';
import { type Call, type Connection, type Party, partyId } from '../../live/model/call.js';
import { connectionIdTypes } from '../../live/model/names.js';
import { allowedActions } from '../../live/model/own-calls.js';
import { checkReady, visibleAgent, visibleCall } from '../../resolvers/access.js';
import { calls } from '../../resolvers/lists.js';
import { builder, listOf, needs } from '../common/builder.js';
import {
  CallActionEnum,
  CallStateEnum,
  CallTypeEnum,
  ConnectionIdTypeEnum,
  ConnectionStateEnum,
  DeviceTypeEnum,
} from '../common/enums.js';
import { pageArgs, pageOf } from '../common/pages.js';
import { AgentType, CallType, ConfiguredCallTypeType, SkillGroupType } from '../common/refs.js';
import { CallFilterInput } from '../events/filters.js';
import { CallDataType, RouterCallKeyType } from './data.js';

export const ANI = { nullable: true, description: "The caller's number, when the network gives it." } as const;
export const DNIS = { nullable: true, description: 'The number on which the call arrived.' } as const;
export const DIALED = { nullable: true, description: 'The number that was dialled.' } as const;

export const ConnectionType = builder.objectRef<Connection>('Connection').implement({
  description: "One party's attachment to a call, as the switch names it.",
  fields: (t) => ({
    connectionCallId: t.expose('callId', {
      type: 'UInt',
      description: "The switch's number for the call. Two calls can share one.",
    }),
    deviceId: t.exposeString('deviceId', { nullable: true, description: 'Opaque. It need not be the extension.' }),
    deviceIdType: t.field({
      type: ConnectionIdTypeEnum,
      nullable: true,
      description: 'What kind of ID that is.',
      resolve: ({ deviceIdType }) => connectionIdTypes.name(deviceIdType),
    }),
  }),
});

const PartyType = builder.objectRef<{ call: Call; party: Party }>('Party').implement({
  description: 'Someone on a call.',
  fields: (t) => ({
    id: t.id({
      description: 'Opaque, for caches. It stays the same while this device is on this call.',
      resolve: ({ call, party }) => partyId(call, party),
    }),
    device: t.string({
      nullable: true,
      description: 'An extension, a phone number or a trunk.',
      resolve: ({ party }) => party.device,
    }),
    deviceType: t.field({
      type: DeviceTypeEnum,
      nullable: true,
      description: 'What `device` stands for.',
      resolve: ({ party }) => party.deviceType,
    }),
    agent: t.field({
      type: AgentType,
      nullable: true,
      description: 'The agent at the device.',
      resolve: ({ party }, _, context) => visibleAgent(context, party.agentId),
    }),
    state: t.field({
      type: ConnectionStateEnum,
      description: 'Where this party stands.',
      resolve: ({ party }) => party.state,
    }),
    allowedActions: t.field({
      type: [CallActionEnum],
      description: "The buttons that this party's softphone should show. Empty for a party that is no agent.",
      resolve: ({ call, party }) => allowedActions(call, party),
    }),
    connection: t.field({
      type: ConnectionType,
      nullable: true,
      description: 'Null for a party that events have only mentioned.',
      resolve: ({ party }) => party.connection,
    }),
  }),
});

CallType.implement({
  description: 'A voice call.',
  fields: (t) => ({
    id: t.exposeID('id', {
      description:
        'Opaque, and the same for the whole life of the call, even if the switch shares or changes its number.',
    }),
    connectionCallId: t.expose('connectionCallId', {
      type: 'UInt',
      nullable: true,
      description: "The switch's number for it. Null while it is only ROUTED.",
    }),
    state: t.field({ type: CallStateEnum, description: 'Where the call as a whole stands.', resolve: stateOf }),
    type: t.expose('type', { type: CallTypeEnum, nullable: true, description: 'How the call came about.' }),
    ani: t.exposeString('ani', ANI),
    dnis: t.exposeString('dnis', DNIS),
    dialedNumber: t.exposeString('dialedNumber', DIALED),
    data: t.expose('data', { type: CallDataType, description: 'Its variables.' }),
    parties: t.field({
      type: [PartyType],
      description: 'Who is on the call. Empty once it has ended.',
      ...listOf(3),
      resolve: (call) => call.parties.map((party) => ({ call, party })),
    }),
    routerCallKey: t.expose('routerCallKey', {
      type: RouterCallKeyType,
      nullable: true,
      description: 'Only routed calls have one.',
    }),
    skillGroup: t.field({
      type: SkillGroupType,
      nullable: true,
      description: 'The skill group that it was routed to. Null for a call that began before the gateway could see.',
      resolve: ({ skillGroupId }, _, { services }) => services.store.skillGroups.get(skillGroupId),
    }),
    callType: t.field({
      type: ConfiguredCallTypeType,
      nullable: true,
      description: "The site's own category for it, when the router announced that.",
      resolve: ({ callTypeId }, _, { services }) => services.store.callTypes.get(callTypeId),
    }),
    consultFor: t.field({
      type: CallType,
      nullable: true,
      description: 'For a consultation, the call that waits for it.',
      resolve: ({ consultFor }, _, context) => visibleCall(context, consultFor?.callId),
    }),
    recording: t.exposeBoolean('recording', {
      description: 'Whether network recording has been seen to start, and not to end.',
    }),
    startedAt: t.expose('startedAt', {
      type: 'DateTime',
      nullable: true,
      description: 'Null if it began before the gateway could see.',
    }),
    answeredAt: t.expose('answeredAt', {
      type: 'DateTime',
      nullable: true,
      description: 'When it was first seen to be answered.',
    }),
    endedAt: t.expose('endedAt', { type: 'DateTime', nullable: true, description: 'When it ended.' }),
  }),
});

const CallPageType = pageOf(CallType);

builder.queryFields((t) => ({
  call: t.field({
    type: CallType,
    nullable: true,
    description: 'One call, from the live model. An ended call is kept for two minutes.',
    args: { id: t.arg.id({ required: true, description: "The call's ID." }) },
    ...needs('read'),
    resolve(_, { id }, context) {
      checkReady(context);
      return visibleCall(context, id);
    },
  }),
  calls: t.field({
    type: CallPageType,
    description: 'The calls that are going on, oldest first, from the live model.',
    args: { filter: t.arg({ type: CallFilterInput, description: 'Which calls. Without it, all.' }), ...pageArgs },
    ...needs('read'),
    resolve: (_, args, context) => calls(context, args),
  }),
}));
