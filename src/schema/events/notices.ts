import type { Notice } from '../../live/model/changes.js';
import { systemEvents } from '../../live/model/names.js';
import { visibleAgent, visibleCall } from '../../resolvers/access.js';
import { notices, type TimedNotice } from '../../resolvers/streams.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { ciscoEnum, enumType } from '../common/enum-type.js';
import { declareRefs } from '../common/refs.js';

export const declareNotices = oncePerBuilder((builder) => {
  const { AgentType, CallType } = declareRefs(builder);

  const NoticeKindEnum = enumType<Notice['kind']>(builder, 'NoticeKind', 'What a notice is about.', {
    SYSTEM: 'A part of Unified CCE has gone down or come back.',
    USER_MESSAGE: 'A CTI client has sent a text.',
    EMERGENCY: 'An agent has declared an emergency.',
  });

  const SystemEventEnum = ciscoEnum(builder, 'SystemEvent', 'What has happened to Unified CCE.', systemEvents.names);

  const NoticeType = builder.objectRef<TimedNotice>('Notice').implement({
    description: 'Something that the CTI Server says, and that changes no agent, call or task.',
    fields: (t) => ({
      at: t.expose('at', { type: 'DateTime', description: 'When the gateway learnt of it.' }),
      kind: t.expose('kind', { type: NoticeKindEnum, description: 'What it is about.' }),
      systemEvent: t.expose('systemEvent', { type: SystemEventEnum, nullable: true, description: 'For SYSTEM.' }),
      text: t.exposeString('text', { nullable: true, description: 'The message, or a remark on a system event.' }),
      sender: t.exposeString('sender', {
        nullable: true,
        description: 'The ClientID of the CTI client that it came from.',
      }),
      device: t.exposeString('device', { nullable: true, description: 'The device that it concerns.' }),
      agent: t.field({
        type: AgentType,
        nullable: true,
        description: 'The agent that it concerns.',
        resolve: ({ agentId }, _, context) => visibleAgent(context, agentId),
      }),
      call: t.field({
        type: CallType,
        nullable: true,
        description: 'For EMERGENCY, the call.',
        resolve: ({ callId }, _, context) => visibleCall(context, callId),
      }),
    }),
  });

  builder.subscriptionField('notices', (t) =>
    t.field({
      type: NoticeType,
      description: 'System events, user messages and emergencies, as they happen. They are not replayed.',
      args: { kinds: t.arg({ type: [NoticeKindEnum], description: 'Only these. Without it, all.' }) },
      ...needs('read'),
      subscribe: (_, { kinds }, context) => notices(context, kinds),
      resolve: (notice) => notice,
    }),
  );
});
