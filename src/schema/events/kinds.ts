import type { SyncKind } from '../../live/events/feed.js';
import type { AgentChange, CallChangeKind, TaskChangeKind } from '../../live/model/changes.js';
import { enumType } from '../common/enum-type.js';
import { oncePerBuilder } from '../common/builder.js';

const SYNC_KINDS: Record<SyncKind, string> = {
  SNAPSHOT: 'One item as it is now, between RESET and SYNCED.',
  SYNCED: 'The snapshot is complete, and changes follow.',
  RESET: 'Forget everything. A snapshot follows.',
  PROGRESS: 'Nothing has happened, and here is a fresh cursor.',
};

export const declareEventKinds = oncePerBuilder((builder) => {
  const AgentEventKindEnum = enumType<AgentChange['kind'] | SyncKind>(
    builder,
    'AgentEventKind',
    'What an agent event tells.',
    {
      CHANGED: "The agent is new, or the agent's state or configuration has changed.",
      REMOVED: 'The agent has been deleted, or given another login ID.',
      ...SYNC_KINDS,
    },
  );

  const CallEventKindEnum = enumType<CallChangeKind | SyncKind>(builder, 'CallEventKind', 'What a call event tells.', {
    ROUTED: 'The router has chosen an agent. The call usually rings next.',
    ROUTING_ABORTED: 'The routed call will not arrive.',
    BEGAN: 'The switch has begun the call.',
    SERVICE_INITIATED: 'A phone has dial tone.',
    ORIGINATED: 'A phone has dialled.',
    REACHED_NETWORK: 'An outbound call has left for another network.',
    QUEUED: 'The call has joined a queue of the peripheral.',
    DEQUEUED: 'The call has left such a queue.',
    DELIVERED:
      'A phone rings. To pop a screen, go by `Call.screenPop`, since a customer can also arrive without this event.',
    DIVERTED: 'The call has been taken away from where it rang.',
    ESTABLISHED: 'A party has answered.',
    HELD: 'A party has put the call on hold.',
    RETRIEVED: 'A party has taken the call off hold.',
    TRANSFERRED: 'A party has handed the call on, and left.',
    CONFERENCED: 'A party has brought another in.',
    FAILED: 'The call did not go through.',
    CONNECTION_CLEARED: 'One party has left.',
    CLEARED: 'The last party has left.',
    DATA_UPDATED: "The call's data or number has changed, or has been fetched.",
    PARTIES_UPDATED: 'The parties or their allowed actions have changed through another call, or have been fetched.',
    ENDED: 'The call is over. Only wrap-up data may follow.',
    MEDIA_STARTED: 'An audio stream has started.',
    MEDIA_STOPPED: 'An audio stream has stopped.',
    RECORDING_STARTED: 'Network recording has started.',
    RECORDING_ENDED: 'Network recording has ended.',
    RECORDING_FAILED: 'Network recording has failed.',
    GREETING_STARTED: "The agent's greeting has started.",
    GREETING_ENDED: "The agent's greeting has ended.",
    GREETING_FAILED: "The agent's greeting has failed.",
    ...SYNC_KINDS,
  });

  const TaskEventKindEnum = enumType<TaskChangeKind | SyncKind>(builder, 'TaskEventKind', 'What a task event tells.', {
    BEGAN: 'The task has come into being. It needs a task layout.',
    QUEUED: 'It has joined a queue. It needs a task layout.',
    DEQUEUED: 'It has left a queue. It needs a task layout.',
    ROUTED: 'The router has chosen an agent. Every server tells this in full.',
    ROUTING_ABORTED: 'The routed task will not arrive. Every server tells this in full.',
    OFFERED: 'It has been shown to the agent.',
    STARTED: 'The agent has begun on it.',
    PAUSED: 'The agent has set it aside.',
    RESUMED: 'The agent has taken it up again.',
    WRAPPED_UP: 'The agent has begun to wrap it up.',
    ENDED: 'It is over for certain.',
    EXPIRED: 'It has outlived its limit, or the gateway has given it up because it cannot tell which task has ended.',
    DATA_UPDATED: 'Its certainty, likely state or team has changed. A change of its variables needs a task layout.',
    ...SYNC_KINDS,
  });

  return { AgentEventKindEnum, CallEventKindEnum, TaskEventKindEnum };
});
