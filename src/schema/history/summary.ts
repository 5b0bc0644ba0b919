import type { Grouping, Summary } from '../../history/summary/summary.js';
import { MAX_WRAP_UP_GROUPS, OTHER_NOTES } from '../../history/records.js';
import { MAX_SUMMARY_DAYS } from '../../resolvers/history-filter.js';
import { callSummary } from '../../resolvers/history.js';
import { needs, oncePerBuilder } from '../common/builder.js';
import { enumType } from '../common/enum-type.js';
import { declareHistoryFilters } from './filters.js';

export const RANGE = `Without \`to\` the range ends now, and without \`from\` it is 24 hours long. It may be ${MAX_SUMMARY_DAYS} days long.`;
export const readsSummary = needs('read', 2_000);

const idFor =
  (grouping: Grouping) =>
  ({ by, key }: Summary): Summary['key'] =>
    by === grouping ? key : null;
const average = (
  what: string,
  ...parts: ('talkMs' | 'holdMs' | 'wrapUpMs')[]
): { nullable: true; description: string; resolve(row: Summary): number | null } => ({
  nullable: true,
  description: `${what}, over the handled calls that are not partial. Null if there are none.`,
  resolve: (row) => (row.timed ? parts.reduce((sum, part) => sum + row[part], 0) / row.timed / 1000 : null),
});

export const declareCallSummary = oncePerBuilder((builder) => {
  const { CallRecordFilterInput } = declareHistoryFilters(builder);

  const GroupingEnum = enumType<Grouping>(builder, 'SummaryGrouping', 'What each row of a summary is about.', {
    AGENT: 'An agent.',
    TEAM: 'A team.',
    SKILL_GROUP: 'A skill group.',
    HOUR: 'An hour of the time zone.',
    DAY: 'A day of the time zone.',
    WRAP_UP: `A wrap-up note. The ${MAX_WRAP_UP_GROUPS} most frequent each have a row, in that order, and all others share the last.`,
  });

  const CallSummaryType = builder.objectRef<Summary>('CallSummary').implement({
    description:
      'Sums of call records. An agent peripheral does not see calls wait in a queue, so service level, speed of answer, ' +
      'calls offered and abandons in the queue cannot be computed from them, and are not offered.',
    fields: (t) => ({
      agentId: t.id({ nullable: true, description: 'With `by: AGENT`.', resolve: idFor('AGENT') }),
      teamId: t.id({
        nullable: true,
        description: 'With `by: TEAM`. Null for agents without one.',
        resolve: idFor('TEAM'),
      }),
      skillGroupId: t.id({
        nullable: true,
        description: 'With `by: SKILL_GROUP`. Null for the calls without one.',
        resolve: idFor('SKILL_GROUP'),
      }),
      start: t.field({
        type: 'DateTime',
        nullable: true,
        description:
          'With `by: HOUR` or `by: DAY`, when that began. A call counts in the period in which its record ended.',
        resolve: ({ key }) => (typeof key === 'number' ? key : null),
      }),
      wrapUp: t.string({
        nullable: true,
        description: 'With `by: WRAP_UP`. Null for the calls without a note, and in the row for other notes.',
        resolve: ({ by, key }) =>
          by === 'WRAP_UP' && key !== OTHER_NOTES ? (JSON.parse(String(key)) as string | null) : null,
      }),
      isOtherWrapUps: t.boolean({
        description: 'With `by: WRAP_UP`, true in the row that sums all the notes that have no row of their own.',
        resolve: ({ by, key }) => by === 'WRAP_UP' && key === OTHER_NOTES,
      }),
      calls: t.exposeInt('calls', { description: 'All records, whatever their direction and outcome.' }),
      handled: t.exposeInt('handled', {
        description:
          'Calls from the router or the dialer that an agent answered. As in Unified CCE, direct calls are not among them.',
      }),
      transferred: t.exposeInt('transferred', { description: 'Records with the outcome TRANSFERRED.' }),
      notAnswered: t.exposeInt('notAnswered', { description: 'Records with the outcome NOT_ANSWERED.' }),
      abandonedRinging: t.exposeInt('abandonedRinging', { description: 'Records with the outcome ABANDONED_RINGING.' }),
      abandonedOnHold: t.exposeInt('abandonedOnHold', { description: 'Records with the outcome ABANDONED_ON_HOLD.' }),
      failed: t.exposeInt('failed', { description: 'Records with the outcome FAILED.' }),
      partial: t.exposeInt('partial', { description: 'Records that the gateway did not see whole.' }),
      averageHandleSeconds: t.float(average('Talk, hold and wrap-up', 'talkMs', 'holdMs', 'wrapUpMs')),
      averageTalkSeconds: t.float(average('Talk', 'talkMs')),
      averageHoldSeconds: t.float(average('Hold', 'holdMs')),
      averageWrapUpSeconds: t.float(average('Wrap-up', 'wrapUpMs')),
      occupancy: t.float({
        nullable: true,
        description:
          'From 0 to 1: the time on calls and in wrap-up, over the time signed in and not NOT_READY. States that are ' +
          'still going on count too. Null for a group or filter that is about calls, such as a skill group, to which no such time belongs.',
        resolve: ({ busyMs, readyMs }) => (busyMs + readyMs ? busyMs / (busyMs + readyMs) : null),
      }),
    }),
  });

  builder.queryField('callSummary', (t) =>
    t.field({
      type: [CallSummaryType],
      description:
        'Counts, handle time and occupancy. A group in which nothing happened has no row. It needs --history.',
      args: {
        filter: t.arg({
          type: CallRecordFilterInput,
          description: RANGE,
        }),
        by: t.arg({ type: GroupingEnum, description: 'Without it, there is one row for everything.' }),
        timeZone: t.arg.string({ defaultValue: 'UTC', description: 'An IANA name, such as Europe/Berlin.' }),
      },
      ...readsSummary,
      resolve: (_, args, context) => callSummary(context, args),
    }),
  );
});
