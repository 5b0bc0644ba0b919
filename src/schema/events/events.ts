import type { FieldMap, ObjectFieldBuilder } from '@pothos/core';
import type { FeedEvent } from '../../live/events/feed.js';
import type { AgentChange, CallChange, MediaStream, TaskChange } from '../../live/model/changes.js';
import type { MediaDirection } from '../../live/model/names.js';
import { hiddenFrom, ifVisible } from '../../resolvers/access.js';
import { agentEvents, callEvents, taskEvents } from '../../resolvers/streams.js';
import { needs, oncePerBuilder, type Types } from '../common/builder.js';
import { enumType } from '../common/enum-type.js';
import { declareEnums } from '../common/enums.js';
import { declareRefs } from '../common/refs.js';
import { declareFilters } from './filters.js';
import { declareEventKinds } from './kinds.js';

type Position = Pick<FeedEvent<CallChange>, 'cursor' | 'at' | 'matches'>;

const positionFields = (t: ObjectFieldBuilder<PothosSchemaTypes.ExtendDefaultTypes<Types>, Position>): FieldMap => ({
  cursor: t.exposeString('cursor', { description: 'Pass the last one as `after` to go on from here.' }),
  at: t.expose('at', { type: 'DateTime', description: 'When the gateway learnt of it.' }),
  matches: t.exposeBoolean('matches', { description: 'Whether the item now belongs in the list for this filter.' }),
});

const asItStood = (item: string): string =>
  `The ${item} as it stood just after this event, however late that is read. Null for SYNCED, RESET and PROGRESS.`;

const KINDS =
  'Only these changes, for a client that reacts instead of folding. It never hides RESET, SNAPSHOT, SYNCED or PROGRESS.';

export const declareEvents = oncePerBuilder((builder) => {
  const { AgentStateEnum, EventCauseEnum } = declareEnums(builder);
  const { AgentType, CallType, TaskType } = declareRefs(builder);
  const { AgentFilterInput, CallFilterInput, TaskFilterInput } = declareFilters(builder);
  const { AgentEventKindEnum, CallEventKindEnum, TaskEventKindEnum } = declareEventKinds(builder);

  const AgentEventType = builder.objectRef<FeedEvent<AgentChange>>('AgentEvent').implement({
    description: 'A change to an agent.',
    fields: (t) => ({
      ...positionFields(t),
      kind: t.expose('kind', { type: AgentEventKindEnum, description: 'What it tells.' }),
      agent: t.expose('item', { type: AgentType, nullable: true, description: asItStood('agent') }),
      previousState: t.field({
        type: AgentStateEnum,
        nullable: true,
        description: 'The voice state before it.',
        resolve: ({ change }) => change?.previous?.voice.state,
      }),
    }),
  });

  const MediaDirectionEnum = enumType<MediaDirection>(
    builder,
    'MediaDirection',
    'Which way audio flows, as the phone sees it.',
    {
      INPUT: 'The phone listens.',
      OUTPUT: 'The phone sends.',
      BIDIRECTIONAL: 'Both.',
    },
  );

  const MediaStreamType = builder.objectRef<MediaStream>('MediaStream').implement({
    description: 'An RTP stream.',
    fields: (t) => ({
      direction: t.expose('direction', {
        type: MediaDirectionEnum,
        nullable: true,
        description: 'Which way it flows.',
      }),
      address: t.exposeString('address', { nullable: true, description: 'The IP address that it goes to.' }),
      port: t.expose('port', { type: 'UInt', nullable: true, description: 'The UDP port that it goes to.' }),
      clientAddress: t.exposeString('clientAddress', { nullable: true, description: "The phone's own IP address." }),
      clientPort: t.expose('clientPort', { type: 'UInt', nullable: true, description: "The phone's own UDP port." }),
    }),
  });

  const CallEventType = builder.objectRef<FeedEvent<CallChange>>('CallEvent').implement({
    description: 'A change to a call.',
    fields: (t) => ({
      ...positionFields(t),
      kind: t.expose('kind', { type: CallEventKindEnum, description: 'What it tells.' }),
      call: t.expose('item', { type: CallType, nullable: true, description: asItStood('call') }),
      device: t.string({
        nullable: true,
        description: 'The device that rang, answered, held or left.',
        resolve: ({ change }) => change?.device,
      }),
      cause: t.field({
        type: EventCauseEnum,
        nullable: true,
        description: "The switch's reason, which it seldom gives.",
        resolve: ({ change }) => change?.cause,
      }),
      mergedCall: t.field({
        type: CallType,
        nullable: true,
        description: 'For TRANSFERRED and CONFERENCED, the call that was merged away. It also gets its own ENDED.',
        resolve: ({ change }, _, context) => ifVisible(context, change?.mergedCall),
      }),
      mediaStream: t.field({
        type: MediaStreamType,
        nullable: true,
        description: 'For MEDIA_STARTED and MEDIA_STOPPED.',
        resolve: ({ change }) => change?.mediaStream,
      }),
    }),
  });

  const TaskEventType = builder.objectRef<FeedEvent<TaskChange>>('TaskEvent').implement({
    description: 'A change to a task.',
    fields: (t) => ({
      ...positionFields(t),
      kind: t.expose('kind', { type: TaskEventKindEnum, description: 'What it tells.' }),
      task: t.expose('item', {
        type: TaskType,
        nullable: true,
        description: `${asItStood('task')} Also null when the gateway has no layout for the message; only unfiltered, unrestricted streams get such events.`,
      }),
      inferred: t.boolean({
        description:
          "True if the gateway worked this event out from the agent's state, with no message about the task.",
        resolve: ({ change }) => change?.inferred === true,
      }),
      rawBody: t.string({
        nullable: true,
        description:
          'The body in base64, when the gateway has no layout for the message. It may hold anything, so with --sensitive-data it needs the scope `sensitive`.',
        resolve: ({ change }, _, context) => (hiddenFrom(context).isEmpty ? change?.rawBody : null),
      }),
    }),
  });

  const streamArgs = builder.args((t) => ({
    snapshot: t.boolean({
      defaultValue: false,
      description: 'Begin with RESET, one SNAPSHOT for each matching item, and SYNCED.',
    }),
    after: t.string({
      description:
        'Go on from this cursor, with nothing missed and nothing twice. If that cannot be done, begin with a snapshot. It overrides `snapshot`.',
    }),
    progress: t.boolean({
      defaultValue: false,
      description: 'Add a PROGRESS event after each 15 s of silence, so that the cursor stays fresh.',
    }),
  }));

  builder.subscriptionFields((t) => ({
    callEvents: t.field({
      type: CallEventType,
      description: 'What happens to calls.',
      args: {
        filter: t.arg({ type: CallFilterInput, description: 'Which calls. Without it, all.' }),
        kinds: t.arg({ type: [CallEventKindEnum], description: KINDS }),
        ...streamArgs,
      },
      ...needs('read'),
      subscribe: (_, args, context) => callEvents(context, args),
      resolve: (event) => event,
    }),
    agentEvents: t.field({
      type: AgentEventType,
      description: 'What happens to agents. A report that changes nothing gives no event.',
      args: { filter: t.arg({ type: AgentFilterInput, description: 'Which agents. Without it, all.' }), ...streamArgs },
      ...needs('read'),
      subscribe: (_, args, context) => agentEvents(context, args),
      resolve: (event) => event,
    }),
    taskEvents: t.field({
      type: TaskEventType,
      description: 'What happens to chats, emails and other tasks.',
      args: {
        filter: t.arg({ type: TaskFilterInput, description: 'Which tasks. Without it, all.' }),
        kinds: t.arg({ type: [TaskEventKindEnum], description: KINDS }),
        ...streamArgs,
      },
      ...needs('read'),
      subscribe: (_, args, context) => taskEvents(context, args),
      resolve: (event) => event,
    }),
  }));
});
