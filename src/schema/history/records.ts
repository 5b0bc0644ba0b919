import { isHandled } from '../../history/handled.js';
import { visibleNumberOf } from '../../history/hidden-numbers.js';
import {
  type AgentStateRecord,
  type CallRecord,
  OLDEST,
  type RecordEvent,
  type RecordPage,
} from '../../history/records.js';
import { hiddenFrom, visibleData } from '../../resolvers/access.js';
import { agentStateRecords, callRecordAdded, callRecords, MAX_PAGE_SIZE } from '../../resolvers/history.js';
import { reasonOf } from '../../resolvers/site.js';
import { declareCalls } from '../calls/calls.js';
import { declareCallData } from '../calls/data.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { declareEnums } from '../common/enums.js';
import { declarePages, type Ref } from '../common/pages.js';
import { declareHistoryFilters } from './filters.js';

const ID = { description: 'Opaque, and the same on every replica.' };
const AGENT = { description: "The agent's login ID." };
const TEAM = { nullable: true, description: 'The team that the agent was in at the time.' } as const;

const nameOf = (what: string): { nullable: true; description: string } => ({
  nullable: true,
  description: `${what}, as it was at the time. Null in a record that was stored without it.`,
});

const WHICH = 'Which records. Without it, all.';

export const declareRecords = oncePerBuilder((builder) => {
  const { CallDirectionEnum } = declareCalls(builder);
  const { CallDataType, RouterCallKeyType } = declareCallData(builder);
  const { AgentStateEnum } = declareEnums(builder);
  const { pageArgs, PageInfoType } = declarePages(builder);
  const { AgentStateRecordFilterInput, CallOutcomeEnum, CallRecordFilterInput } = declareHistoryFilters(builder);

  const CallRecordType = builder.objectRef<CallRecord>('CallRecord').implement({
    description:
      "One agent's part in one call, from the ring to the end of wrap-up. A transferred call has one for each agent.",
    fields: (t) => ({
      id: t.exposeID('id', ID),
      callId: t.exposeID('callId', {
        description: "The call's `id`. After a transfer or conference, that of the call that went on.",
      }),
      contactId: t.exposeID('contactId', {
        nullable: true,
        description:
          "The same in the records of all who dealt with this customer's call, and equal to its `screenPop`.",
      }),
      agentId: t.exposeID('agentId', AGENT),
      teamId: t.exposeID('teamId', TEAM),
      skillGroupId: t.exposeID('skillGroupId', {
        nullable: true,
        description: 'The skill group that it was routed to.',
      }),
      agentName: t.exposeString('agentName', nameOf("The agent's first and last name")),
      teamName: t.exposeString('teamName', nameOf("The team's name")),
      skillGroupName: t.exposeString('skillGroupName', nameOf("The skill group's name")),
      direction: t.expose('direction', {
        type: CallDirectionEnum,
        nullable: true,
        description: 'INTERNAL also for a colleague who was consulted, and did not join the customer.',
      }),
      customerNumber: t.string({
        nullable: true,
        description: 'Null if it was withheld, or there was no customer.',
        resolve: (record, _, context) => visibleNumberOf(record, hiddenFrom(context)),
      }),
      dialedNumber: t.exposeString('dialedNumber', { nullable: true, description: 'The number that was dialled.' }),
      routerCallKey: t.expose('routerCallKey', {
        type: RouterCallKeyType,
        nullable: true,
        description: "The key to Unified CCE's own records. Only a routed call has one.",
      }),
      data: t.field({
        type: CallDataType,
        description:
          "As it stood at the end of wrap-up, with this agent's own note. A later note goes to its author's record, and other data to the last agent's.",
        resolve: ({ data }, _, context) => visibleData(context, data),
      }),
      outcome: t.expose('outcome', { type: CallOutcomeEnum, description: 'How it ended for this agent.' }),
      handled: t.boolean({
        description:
          'Whether `callSummary` counts this record as handled: the router or the dialer sent the call to this agent, who answered it.',
        resolve: isHandled,
      }),
      startedAt: t.expose('startedAt', {
        type: 'DateTime',
        description: 'When it began to ring, or the agent dialled.',
      }),
      endedAt: t.expose('endedAt', {
        type: 'DateTime',
        description: 'When the wrap-up ended, or without one, when the agent left.',
      }),
      ringSeconds: t.float({
        description: 'Until it was answered, at either end.',
        resolve: ({ ringMs }) => ringMs / 1000,
      }),
      talkSeconds: t.float({ description: 'Without hold.', resolve: ({ talkMs }) => talkMs / 1000 }),
      holdSeconds: t.float({
        description: 'While this agent held the call, which includes consulting about it.',
        resolve: ({ holdMs }) => holdMs / 1000,
      }),
      wrapUpSeconds: t.float({
        description: 'In WORK_READY or WORK_NOT_READY after it.',
        resolve: ({ wrapUpMs }) => wrapUpMs / 1000,
      }),
      holds: t.exposeInt('holds', { description: 'How often this agent put it on hold.' }),
      partial: t.exposeBoolean('partial', {
        description: 'The gateway did not see all of it, so the times are lower bounds.',
      }),
    }),
  });

  const AgentStateRecordType = builder.objectRef<AgentStateRecord>('AgentStateRecord').implement({
    description: 'A stretch of time that an agent spent in one voice state, for one reason. It is made when it ends.',
    fields: (t) => ({
      id: t.exposeID('id', ID),
      agentId: t.exposeID('agentId', AGENT),
      teamId: t.exposeID('teamId', TEAM),
      state: t.expose('state', { type: AgentStateEnum, description: 'The state.' }),
      reasonCode: t.exposeInt('reasonCode', { nullable: true, description: 'For NOT_READY and LOGOUT.' }),
      reason: t.string({
        nullable: true,
        description: 'The present name of that code.',
        resolve: (record, _, { services }) => reasonOf(services.site, record),
      }),
      startedAt: t.expose('startedAt', { type: 'DateTime', description: 'When it began.' }),
      endedAt: t.expose('endedAt', { type: 'DateTime', description: 'When it ended.' }),
      seconds: t.float({
        description: 'How long it lasted.',
        resolve: ({ startedAt, endedAt }) => (endedAt - startedAt) / 1000,
      }),
      partial: t.exposeBoolean('partial', {
        description:
          'The gateway did not watch all of it, so it may have begun or ended at another time, or been interrupted.',
      }),
    }),
  });

  const pageOf = <T>(item: Ref<T>): Ref<RecordPage<T>> =>
    builder.objectRef<RecordPage<T>>(`${item.name}Page`).implement({
      description: `One page of up to ${MAX_PAGE_SIZE} records, with the one that ended last first.`,
      fields: (t) => ({
        nodes: t.field({
          type: [item],
          description: 'The records.',
          extensions: { listSize: 1 },
          resolve: (page) => page.nodes as never,
        }),
        pageInfo: t.expose('pageInfo', { type: PageInfoType, description: 'How to get the next page.' }),
      }),
    });
  const CallRecordPageType = pageOf(CallRecordType);
  const AgentStateRecordPageType = pageOf(AgentStateRecordType);

  const CallRecordEventType = builder.objectRef<RecordEvent>('CallRecordEvent').implement({
    description: 'A record that has been stored.',
    fields: (t) => ({
      cursor: t.exposeString('cursor', { description: 'Pass the last one as `after` to go on from here.' }),
      record: t.expose('record', { type: CallRecordType, description: 'The record.' }),
    }),
  });

  builder.queryFields((t) => ({
    callRecords: t.field({
      type: CallRecordPageType,
      description: 'The calls that are over, newest first. It needs --history.',
      args: { filter: t.arg({ type: CallRecordFilterInput, description: WHICH }), ...pageArgs },
      ...needs('read'),
      resolve: (_, args, context) => callRecords(context, args),
    }),
    agentStateRecords: t.field({
      type: AgentStateRecordPageType,
      description: 'The states that agents have been in, newest first. It needs --history.',
      args: { filter: t.arg({ type: AgentStateRecordFilterInput, description: WHICH }), ...pageArgs },
      ...needs('read'),
      resolve: (_, args, context) => agentStateRecords(context, args),
    }),
  }));

  builder.subscriptionField('callRecordAdded', (t) =>
    t.field({
      type: CallRecordEventType,
      description:
        'Each record once, in the order stored. The cursor holds across restarts, for as long as records are kept. It needs --history.',
      args: {
        filter: t.arg({ type: CallRecordFilterInput, description: WHICH }),
        after: t.arg.string({
          description: `A cursor, or "${OLDEST}" for all that is kept. Without it, the stream begins now.`,
        }),
      },
      ...needs('read'),
      subscribe: (_, args, context) => callRecordAdded(context, args),
      resolve: (event) => event,
    }),
  );

  return { CallRecordType };
});
