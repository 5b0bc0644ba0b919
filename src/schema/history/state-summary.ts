import type { StateSummary } from '../../history/summary/state-summary.js';
import { agentStateSummary } from '../../resolvers/history.js';
import { reasonOf } from '../../resolvers/site.js';
import { oncePerBuilder } from '../common/builder.js';
import { declareEnums } from '../common/enums.js';
import { declareHistoryFilters } from './filters.js';
import { RANGE, readsSummary } from './summary.js';

export const declareStateSummary = oncePerBuilder((builder) => {
  const { AgentStateEnum } = declareEnums(builder);
  const { AgentStateRecordFilterInput } = declareHistoryFilters(builder);

  const AgentStateSummaryType = builder.objectRef<StateSummary>('AgentStateSummary').implement({
    description: "Time in one state with one reason, cut to the filter's range. States that are still going on count.",
    fields: (t) => ({
      agentId: t.exposeID('agentId', { nullable: true, description: 'With `byAgent`.' }),
      state: t.expose('state', { type: AgentStateEnum, description: 'The voice state.' }),
      reasonCode: t.exposeInt('reasonCode', { nullable: true, description: 'For NOT_READY and LOGOUT.' }),
      reason: t.string({
        nullable: true,
        description: 'The present name of that code.',
        resolve: (row, _, { services }) => reasonOf(services.site, row),
      }),
      count: t.exposeInt('count', { description: 'How many separate stretches of it overlap the range.' }),
      seconds: t.float({
        description: 'How long they lasted in all, within the range.',
        resolve: ({ ms }) => ms / 1000,
      }),
    }),
  });

  builder.queryField('agentStateSummary', (t) =>
    t.field({
      type: [AgentStateSummaryType],
      nullable: true,
      description: 'The time in each state and reason, such as how long each agent spent at lunch. It needs --history.',
      args: {
        filter: t.arg({ type: AgentStateRecordFilterInput, description: RANGE }),
        byAgent: t.arg.boolean({ defaultValue: false, description: 'Gives each agent rows of their own.' }),
      },
      ...readsSummary,
      resolve: (_, args, context) => agentStateSummary(context, args),
    }),
  );
});
