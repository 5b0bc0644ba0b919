import { allowedActions } from '../../live/model/actions.js';
import { type Call, type Connection, type Party, partyId } from '../../live/model/call.js';
import { connectionIdTypes } from '../../live/model/names.js';
import { visibleAgent } from '../../resolvers/access.js';
import { oncePerBuilder } from '../common/builder.js';
import { declareEnums } from '../common/enums.js';
import { declareRefs } from '../common/refs.js';

export const declareParties = oncePerBuilder((builder) => {
  const { CallActionEnum, ConnectionIdTypeEnum, ConnectionStateEnum, DeviceTypeEnum } = declareEnums(builder);
  const { AgentType } = declareRefs(builder);

  const ConnectionType = builder.objectRef<Connection>('Connection').implement({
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
      isPassive: t.boolean({
        description:
          "True if the switch only names this party on the call, and the call is not theirs. Examples are the agent on a supervisor's monitor call, and an agent who is given as the caller of the call that their transfer has caused. A softphone should show no card for it.",
        resolve: ({ party }) => party.passive === true,
      }),
      state: t.field({
        type: ConnectionStateEnum,
        description: 'Where this party stands.',
        resolve: ({ party }) => party.state,
      }),
      joinedAt: t.field({
        type: 'DateTime',
        nullable: true,
        description: 'When it dialled, or began to ring. Null if the gateway did not see that.',
        resolve: ({ party }) => party.joinedAt,
      }),
      stateSince: t.field({
        type: 'DateTime',
        nullable: true,
        description: 'When its state began, such as a hold. Null if the gateway did not see that.',
        resolve: ({ party }) => party.since,
      }),
      allowedActions: t.field({
        type: [CallActionEnum],
        description: "The buttons that this party's softphone should show. Empty for a party that is no agent.",
        resolve: ({ call, party }, _, { services }) =>
          allowedActions(call, party, services.store.agents.get(party.agentId)),
      }),
      connection: t.field({
        type: ConnectionType,
        nullable: true,
        description: 'Null for a party that events have only mentioned.',
        resolve: ({ party }) => party.connection,
      }),
    }),
  });

  return { ConnectionType, PartyType };
});
