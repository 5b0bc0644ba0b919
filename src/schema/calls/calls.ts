import { stateOf } from '../../live/model/call-state.js';
import type { CallDirection } from '../../live/model/call.js';
import { knownContact } from '../../live/model/contact/of-call.js';
import { screenPopKey } from '../../live/model/customer.js';
import { outboundOf } from '../../live/model/dialer.js';
import { checkReady, hiddenFrom, visibleAgent, visibleCall, visibleData } from '../../resolvers/access.js';
import { calls } from '../../resolvers/lists.js';
import { listOf, needs, oncePerBuilder } from '../common/builder.js';
import { enumType } from '../common/enum-type.js';
import { declareEnums } from '../common/enums.js';
import { declarePages } from '../common/pages.js';
import { declareRefs } from '../common/refs.js';
import { declareFilters } from '../events/filters.js';
import { declareCallData } from './data.js';
import { declareOutbound } from './outbound.js';
import { declareParties } from './parties.js';

export const ANI = { nullable: true, description: "The caller's number, when the network gives it." } as const;
export const DNIS = { nullable: true, description: 'The number on which the call arrived.' } as const;
export const DIALED = { nullable: true, description: 'The number that was dialled.' } as const;

export const declareCalls = oncePerBuilder((builder) => {
  const { CallStateEnum, CallTypeEnum, EventCauseEnum } = declareEnums(builder);
  const { pageArgs, pageOf } = declarePages(builder);
  const { CallType, ConfiguredCallTypeType, SkillGroupType } = declareRefs(builder);
  const { CallFilterInput } = declareFilters(builder);
  const { CallDataType, RouterCallKeyType } = declareCallData(builder);
  const { OutboundType } = declareOutbound(builder);
  const { PartyType } = declareParties(builder);

  const CallDirectionEnum = enumType<CallDirection>(builder, 'CallDirection', 'Which way a call goes.', {
    INBOUND: 'From someone outside.',
    OUTBOUND: 'To someone outside, from an agent or from the dialer.',
    INTERNAL: 'Between colleagues.',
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
      direction: t.field({
        type: CallDirectionEnum,
        nullable: true,
        description:
          "That of the customer's first call, which a transfer does not change. It can change while a call is being dialled. A consultation has that of the call it is for. Null for a monitor call, and for one that was transferred before the gateway could see.",
        resolve: (call, _, { services }) => knownContact(services.store, call)?.direction,
      }),
      customerNumber: t.string({
        nullable: true,
        description:
          'The outside party: the caller of an inbound call, or the number dialled on an outbound one. On a consultation, that of the call it is for. It has no SIP parameters, and is null if it is withheld.',
        resolve: (call, _, context) =>
          hiddenFrom(context).visibleNumber(knownContact(context.services.store, call), call.data),
      }),
      screenPop: t.id({
        nullable: true,
        description:
          "Pop this agent's screen once for each value. It is the same on every call that brings one customer, also after a restart. It is null for the agent's own dialling, and on consultations, colleagues' calls, private calls, monitor calls and predictive reservations.",
        args: { agentId: t.arg.id({ required: true, description: 'Whose screen it is.' }) },
        resolve: (call, { agentId }, context) =>
          visibleAgent(context, agentId) && screenPopKey(call, knownContact(context.services.store, call), agentId),
      }),
      outbound: t.field({
        type: OutboundType,
        nullable: true,
        description: 'Null unless the dialer is behind the call.',
        resolve: (call, _, context) => outboundOf(call, visibleData(context, call.data)),
      }),
      failureCause: t.expose('failureCause', {
        type: EventCauseEnum,
        nullable: true,
        description: 'Why it failed, such as BUSY, if the switch said.',
      }),
      ani: t.exposeString('ani', ANI),
      dnis: t.exposeString('dnis', DNIS),
      dialedNumber: t.exposeString('dialedNumber', DIALED),
      data: t.field({
        type: CallDataType,
        description: 'Its variables.',
        resolve: ({ data }, _, context) => visibleData(context, data),
      }),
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

  return { CallDirectionEnum };
});
