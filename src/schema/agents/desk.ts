// What an agent's desktop needs beside the agent's state.
import type { Terminal } from '../../live/model/directory.js';
import { ifVisible, visibleAgent } from '../../resolvers/access.js';
import { loadedStore } from '../../resolvers/lists.js';
import { type ReasonCode, reasonOf } from '../../resolvers/site.js';
import { wrapUpCallOf } from '../../live/model/own-calls.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { declareEnums } from '../common/enums.js';
import { declareRefs } from '../common/refs.js';
import { declareAgentMutations } from './mutations.js';

export const declareDesk = oncePerBuilder((builder) => {
  const { RequestedAgentStateEnum } = declareEnums(builder);
  const { AgentType, CallType } = declareRefs(builder);
  const { MobileModeEnum } = declareAgentMutations(builder);

  builder.objectFields(AgentType, (t) => ({
    reason: t.string({
      nullable: true,
      description:
        "A name for `reasonCode`: the site's from the configuration, or else ours for one of Cisco's system codes.",
      resolve: ({ voice }, _, { services }) => reasonOf(services.site, voice),
    }),
    wrapUpCall: t.field({
      type: CallType,
      nullable: true,
      description:
        "The call that the agent is wrapping up, which is the last customer's even if another call ended later. Null if it ended before the gateway started.",
      resolve: (agent, _, context) => ifVisible(context, wrapUpCallOf(context.services.store, agent)),
    }),
    wrapUpEndsAt: t.field({
      type: 'DateTime',
      nullable: true,
      description: 'When the server will end the present wrap-up by itself.',
      resolve: (agent, _, { services }) => services.wrapUpTimers.endOf(agent),
    }),
    mobileMode: t.expose('mobileMode', {
      type: MobileModeEnum,
      nullable: true,
      description: 'Set for a mobile agent who signed in through the gateway.',
    }),
  }));

  const TerminalType = builder.objectRef<Terminal>('Terminal').implement({
    description: 'A desk phone or a softphone.',
    fields: (t) => ({
      name: t.exposeString('id', { description: 'Its device name, to sign in with as `terminal`.' }),
      typeName: t.exposeString('typeName', { nullable: true, description: 'Its model.' }),
    }),
  });

  const ReasonCodeType = builder.objectRef<ReasonCode>('ReasonCode').implement({
    description: 'A reason for being not ready, or for signing out.',
    fields: (t) => ({
      code: t.exposeInt('code', { description: 'To give as `reasonCode`.' }),
      name: t.exposeString('name', { description: 'To show.' }),
      state: t.expose('state', {
        type: RequestedAgentStateEnum,
        nullable: true,
        description: 'NOT_READY or LOGOUT, or null for both.',
      }),
    }),
  });

  builder.queryFields((t) => ({
    agentByLoginName: t.field({
      type: AgentType,
      nullable: true,
      description: 'One agent, from the live model.',
      args: { loginName: t.arg.string({ required: true, description: 'In any letter case.' }) },
      ...needs('read'),
      resolve: (_, { loginName }, context) => visibleAgent(context, loadedStore(context).agentNamed(loginName)?.id),
    }),
    terminals: t.field({
      type: [TerminalType],
      description: 'The phones that have an extension, for an agent to choose from. From release 12.6.',
      args: { extension: t.arg.string({ required: true, description: 'The extension to sign in at.' }) },
      ...needs('read'),
      resolve: (_, { extension }, context) => loadedStore(context).terminals.by('extension', extension),
    }),
    reasonCodes: t.field({
      type: [ReasonCodeType],
      description: "The reasons to offer an agent, from the gateway's configuration.",
      ...needs('read'),
      resolve: (_, __, { services }) => services.site?.reasonCodes ?? [],
    }),
    wrapUpReasons: t.stringList({
      description: "The texts to offer as a call's `wrapUp`, from the gateway's configuration.",
      ...needs('read'),
      resolve: (_, __, { services }) => services.site?.wrapUpReasons ?? [],
    }),
  }));
});
