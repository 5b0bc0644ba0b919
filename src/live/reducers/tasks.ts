import { z } from 'zod';
import type { Undecoded } from '../../cti/codec/codec.js';
import type { LooseFields } from '../../cti/messages/types.js';
import { type CallContext, dataOf, mergeData, NO_DATA, routerCallKeyOf } from '../model/call-data.js';
import type { TaskChange, TaskChangeKind } from '../model/changes.js';
import { dispositions, idOf } from '../model/names.js';
import type { Task, TaskState } from '../model/task.js';
import { agentIdIn } from './agents.js';
import type { ReducerContext } from './context.js';

/** Cisco publishes these messages' numbers and not their bodies, so the name alone says what happened. */
export const TASK_EVENTS: ReadonlyMap<string, TaskChangeKind> = new Map([
  ['BEGIN_TASK_EVENT', 'BEGAN'],
  ['QUEUED_TASK_EVENT', 'QUEUED'],
  ['DEQUEUED_TASK_EVENT', 'DEQUEUED'],
  ['OFFER_TASK_EVENT', 'OFFERED'],
  ['START_TASK_EVENT', 'STARTED'],
  ['PAUSE_TASK_EVENT', 'PAUSED'],
  ['RESUME_TASK_EVENT', 'RESUMED'],
  ['WRAPUP_TASK_EVENT', 'WRAPPED_UP'],
  ['END_TASK_EVENT', 'ENDED'],
  ['TASK_DATA_UPDATE_EVENT', 'DATA_UPDATED'],
  ['MAX_TASK_LIFETIME_EXCEEDED_EVENT', 'EXPIRED'],
]);

const STATE_AFTER: Readonly<Record<TaskChangeKind, TaskState | undefined>> = {
  BEGAN: undefined,
  QUEUED: 'QUEUED',
  DEQUEUED: undefined,
  ROUTED: 'ROUTED',
  ROUTING_ABORTED: 'ENDED',
  OFFERED: 'OFFERED',
  STARTED: 'ACTIVE',
  PAUSED: 'PAUSED',
  RESUMED: 'ACTIVE',
  WRAPPED_UP: 'WRAP_UP',
  ENDED: 'ENDED',
  EXPIRED: 'ENDED',
  DATA_UPDATED: undefined,
};

// The layout is the site's own, so a field counts only if it has the expected type.
const number = z.number().optional().catch(undefined);
const text = z.string().optional().catch(undefined);
const taskFields = z.object({
  taskId: z
    .object({ taskGroupHigh: z.number(), taskGroupLow: z.number(), sequenceNumber: z.number() })
    .optional()
    .catch(undefined),
  mrdId: number,
  skillGroupId: number,
  disposition: number,
  agentId: text,
  icmAgentId: number,
  agentSkillTargetId: number,
  agentInstrument: text,
});

export function onRawTaskEvent({ type, body }: Undecoded): TaskChange[] {
  const kind = TASK_EVENTS.get(type);
  return kind ? [{ topic: 'task', kind, rawBody: body.toString('base64') }] : [];
}

export function onTaskEvent({ store, now }: ReducerContext, kind: TaskChangeKind, fields: LooseFields): TaskChange[] {
  const { taskId, mrdId, skillGroupId, disposition, ...names } = taskFields.parse(fields);
  const context = fields as CallContext;
  const key = taskId
    ? {
        day: taskId.taskGroupHigh >>> 0,
        callId: taskId.taskGroupLow >>> 0,
        sequenceNumber: taskId.sequenceNumber >>> 0,
      }
    : routerCallKeyOf(context);
  if (!key) return [{ topic: 'task', kind }];

  const id = `${key.day}_${key.callId}_${key.sequenceNumber ?? 0}`;
  const previous = store.task(id);
  if (!previous && kind === 'ROUTING_ABORTED') return [];
  const before = previous ?? { id, state: 'NEW', data: NO_DATA, createdAt: now };
  const state = stateAfter(before.state, kind);
  const agent = store.agents.get(agentIdIn(store, names));
  const agentId = agent?.id ?? (names.agentId || before.agentId);
  const item: Task = {
    ...before,
    state,
    mediaDomainId: idOf(mrdId) ?? before.mediaDomainId,
    skillGroupId: idOf(skillGroupId) ?? before.skillGroupId,
    agentId,
    teamId: agentId === before.agentId ? before.teamId : agent?.teamId,
    data: mergeData(before.data, dataOf(context)),
    disposition: dispositions.name(disposition) ?? before.disposition,
    routedAt: agentId === before.agentId && kind !== 'ROUTED' ? before.routedAt : now,
    startedAt: before.startedAt ?? (kind === 'STARTED' ? now : undefined),
    endedAt: state === 'ENDED' ? (before.endedAt ?? now) : undefined,
  };
  return [{ topic: 'task', kind, item, previous }];
}

function stateAfter(state: TaskState, kind: TaskChangeKind): TaskState {
  if (kind === 'DEQUEUED' && state === 'QUEUED') return 'NEW';
  // The task's own events may come before AGENT_PRE_CALL_EVENT, which must not set the state back.
  if (kind === 'ROUTED' && (state === 'OFFERED' || state === 'ACTIVE')) return state;
  return STATE_AFTER[kind] ?? state;
}

export const taskExpiry = (previous: Task, now: number): TaskChange => ({
  topic: 'task',
  kind: 'EXPIRED',
  item: { ...previous, state: 'ENDED', endedAt: now },
  previous,
});
