import type { CallData } from './call-data.js';
import type { Seat } from './call.js';
import type { Disposition } from './names.js';

export type TaskState = 'NEW' | 'QUEUED' | 'ROUTED' | 'OFFERED' | 'ACTIVE' | 'PAUSED' | 'WRAP_UP' | 'ENDED';

export type TaskCertainty = 'REPORTED' | 'INFERRED' | 'UNCERTAIN';

export interface Task extends Seat {
  /** The router call key, written `day_callId_sequence`. */
  readonly id: string;
  readonly state: TaskState;
  /** Absent, and so UNCERTAIN, while a replica of an earlier release leads. */
  readonly certainty?: TaskCertainty;
  readonly mediaDomainId?: string;
  readonly skillGroupId?: string;
  readonly data: CallData;
  readonly disposition?: Disposition;
  readonly createdAt: number;
  readonly routedAt?: number;
  readonly startedAt?: number;
  readonly endedAt?: number;
}

export const hasStarted = ({ state }: Task): boolean => state === 'ACTIVE' || state === 'PAUSED' || state === 'WRAP_UP';

/**
 * Whether the task may be with an agent, or on its way to one. A queued task may still name its last agent. An uncertain
 * NEW task is one that we first heard of in mid-course, from a change of its data.
 */
export function isAssigned({ state, certainty }: Task): boolean {
  if (state === 'NEW') return certainty === 'UNCERTAIN';
  return state !== 'QUEUED' && state !== 'ENDED';
}
