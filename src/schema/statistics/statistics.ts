import type { ObjectRef } from '@pothos/core';
import { AGENT_COUNTERS, QUEUE_COUNTERS, SKILL_GROUP_GAUGES, WORK_COUNTERS } from '../../cti/messages/counter-names.js';
import type { LooseFields } from '../../cti/messages/types.js';
import { idOf, known } from '../../live/model/names.js';
import { agentStatistics, skillGroupStatistics } from '../../resolvers/round-trips.js';
import type { AgentStatisticsAnswer, GroupStatistics } from '../../resolvers/statistics.js';
import { skillGroupStatisticsUpdates } from '../../resolvers/streams.js';
import { needs, oncePerBuilder, type Types } from '../common/builder.js';
import { declareRefs } from '../common/refs.js';
import { DEPRECATIONS, describeCounter, GAUGE_DESCRIPTIONS } from './counters.js';

/** One period of a confirmation. The queue counters spell their suffix differently from the rest. */
interface Period {
  readonly figures: LooseFields;
  readonly suffixes: readonly string[];
}

const period =
  (...suffixes: string[]) =>
  (figures: object): Period => ({ figures: figures as LooseFields, suffixes });

const COUNTED = 'A call is counted when its wrap-up is over.';

export const declareStatistics = oncePerBuilder((builder) => {
  const { AgentType, SkillGroupType } = declareRefs(builder);

  function counterType<Name extends string>(
    typeName: string,
    description: string,
    names: readonly Name[],
    describe: (name: Name) => string | undefined,
  ): ObjectRef<PothosSchemaTypes.ExtendDefaultTypes<Types>, Period> {
    const read = (name: string, { figures, suffixes: [suffix = '', queueSuffix = ''] }: Period): number | undefined =>
      known((figures[name + suffix] ?? figures[name + queueSuffix]) as number | undefined);
    return builder.objectRef<Period>(typeName).implement({
      description: `${description} The names are Cisco's. A figure that the server does not know is null.`,
      fields: (t) =>
        Object.fromEntries(
          names.map((name) => [
            name,
            t.field({
              type: 'UInt',
              nullable: true,
              description: describe(name),
              deprecationReason: DEPRECATIONS[name],
              resolve: (period) => read(name, period),
            }),
          ]),
        ),
    });
  }
  const AgentCountersType = counterType(
    'AgentCounters',
    `An agent's work in one period. ${COUNTED}`,
    AGENT_COUNTERS,
    describeCounter,
  );
  const GroupCountersType = counterType(
    'SkillGroupCounters',
    `A skill group's work in one period. ${COUNTED}`,
    [...WORK_COUNTERS, ...QUEUE_COUNTERS],
    describeCounter,
  );
  const GroupNowType = counterType(
    'SkillGroupNow',
    'A skill group at this moment.',
    SKILL_GROUP_GAUGES,
    (name) => GAUGE_DESCRIPTIONS[name],
  );

  const AgentStatisticsType = builder.objectRef<AgentStatisticsAnswer>('AgentStatistics').implement({
    description: "An agent's figures. They are shared between clients for up to 2 s.",
    fields: (t) => ({
      agentId: t.exposeID('agentId', { nullable: true, description: 'The login ID.' }),
      extension: t.exposeString('agentExtension', { nullable: true, description: "The agent's phone." }),
      instrument: t.exposeString('agentInstrument', { nullable: true, description: "The phone's instrument number." }),
      peripheralId: t.exposeID('peripheralId', { description: "The agent's peripheral." }),
      session: t.field({
        type: AgentCountersType,
        description: 'Since the agent signed in.',
        resolve: period('Session'),
      }),
      today: t.field({ type: AgentCountersType, description: 'Since midnight.', resolve: period('Today') }),
    }),
  });

  const SkillGroupStatisticsType = builder.objectRef<GroupStatistics>('SkillGroupStatistics').implement({
    description:
      "A skill group's figures. They are shared between clients for up to 2 s. No message of the CTI Server has the service level.",
    fields: (t) => ({
      skillGroupId: t.id({
        nullable: true,
        description: 'The skill target ID.',
        resolve: (figures) => idOf(figures.skillGroupId),
      }),
      number: t.field({
        type: 'UInt',
        nullable: true,
        description: 'Its number on the peripheral.',
        resolve: (figures) => known(figures.skillGroupNumber),
      }),
      peripheralId: t.exposeID('peripheralId', { description: "The skill group's peripheral." }),
      measuredAt: t.expose('measuredAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When the server gave these figures. Null if it has given none.',
      }),
      problem: t.exposeString('problem', {
        nullable: true,
        description: 'Null while the figures are current. Otherwise why they are old, or that the group was deleted.',
      }),
      now: t.field({ type: GroupNowType, description: 'At this moment.', resolve: period('') }),
      fiveMinutes: t.field({
        type: GroupCountersType,
        description: 'In the last five minutes, as a sliding window.',
        resolve: period('To5', '5'),
      }),
      halfHour: t.field({
        type: GroupCountersType,
        description: 'In the current half hour.',
        resolve: period('ToHalf', 'Half'),
      }),
      today: t.field({ type: GroupCountersType, description: 'Since midnight.', resolve: period('Today') }),
    }),
  });

  builder.objectField(AgentType, 'statistics', (t) =>
    t.field({
      type: AgentStatisticsType,
      nullable: true,
      description: 'A round trip to the CTI Server for each agent, so ask sparingly.',
      resolve: ({ id }, _, context) => agentStatistics(context, id),
    }),
  );

  builder.objectField(SkillGroupType, 'statistics', (t) =>
    t.field({
      type: SkillGroupStatisticsType,
      nullable: true,
      description:
        'A round trip to the CTI Server for each group. A wallboard should use `skillGroupStatisticsUpdates`.',
      resolve: ({ id }, _, context) => skillGroupStatistics(context, { skillGroupId: id }),
    }),
  );

  builder.queryFields((t) => ({
    agentStatistics: t.field({
      type: AgentStatisticsType,
      nullable: true,
      description: "Asks the CTI Server for an agent's figures.",
      args: { agentId: t.arg.id({ required: true, description: 'The login ID.' }) },
      ...needs('read'),
      resolve: (_, { agentId }, context) => agentStatistics(context, agentId),
    }),
    skillGroupStatistics: t.field({
      type: SkillGroupStatisticsType,
      nullable: true,
      description: "Asks the CTI Server for a skill group's figures. Give `skillGroupId` or `number`.",
      args: {
        skillGroupId: t.arg.id({ description: 'The skill target ID.' }),
        number: t.arg({ type: 'UInt', description: 'The number on the peripheral.' }),
      },
      ...needs('read'),
      resolve: (_, args, context) => skillGroupStatistics(context, args),
    }),
  }));

  builder.subscriptionField('skillGroupStatisticsUpdates', (t) =>
    t.field({
      type: SkillGroupStatisticsType,
      description:
        'The figures at once, then each change. Figures that have become old come again with a `problem`, and once more when it has cleared. All subscribers share one poll per skill group.',
      args: {
        skillGroupIds: t.arg.idList({
          required: true,
          description: 'The skill target IDs. The list is refused only if none of them is known.',
        }),
      },
      ...needs('read'),
      subscribe: (_, { skillGroupIds }, context) => skillGroupStatisticsUpdates(context, skillGroupIds),
      resolve: (figures) => figures,
    }),
  );
});
