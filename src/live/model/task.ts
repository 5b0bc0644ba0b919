import type { CallData } from './call-data.js';
import type { Seat } from './call.js';
import type { Disposition } from './names.js';

export type TaskState = 'NEW' | 'QUEUED' | 'ROUTED' | 'OFFERED' | 'ACTIVE' | 'PAUSED' | 'WRAP_UP' | 'ENDED';

export interface Task extends Seat {
  /** The router call key, written `day_callId_sequence`. */
  readonly id: string;
  readonly state: TaskState;
  readonly mediaDomainId?: string;
  readonly skillGroupId?: string;
  readonly data: CallData;
  readonly disposition?: Disposition;
  readonly createdAt: number;
  readonly routedAt?: number;
  readonly startedAt?: number;
  readonly endedAt?: number;
}
