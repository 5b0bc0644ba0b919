// The domain events. Each holds the whole record as it stood, and is plain JSON so that it can cross processes.
import type { Agent } from './agent.js';
import type { Call } from './call.js';
import type { Directory, Terminal } from './directory.js';
import type { EventCause, MediaDirection, SystemEvent } from './names.js';
import type { Task } from './task.js';

export interface AgentChange {
  readonly topic: 'agent';
  readonly kind: 'CHANGED' | 'REMOVED';
  readonly item: Agent;
  readonly previous?: Agent;
  /** On a removal, the agent's new login ID. The next change adds the agent under that ID. */
  readonly renamedTo?: string;
  /** True if the agent may have had calls in a gap, so that nothing says which call was the last. */
  readonly mayHaveUnseenCalls?: true;
  /** True for bookkeeping that no client can see, so that subscribers are not told. */
  readonly unannounced?: true;
}

export type CallChangeKind =
  | 'ROUTED'
  | 'ROUTING_ABORTED'
  | 'BEGAN'
  | 'SERVICE_INITIATED'
  | 'ORIGINATED'
  | 'REACHED_NETWORK'
  | 'QUEUED'
  | 'DEQUEUED'
  | 'DELIVERED'
  | 'DIVERTED'
  | 'ESTABLISHED'
  | 'HELD'
  | 'RETRIEVED'
  | 'TRANSFERRED'
  | 'CONFERENCED'
  | 'FAILED'
  | 'CONNECTION_CLEARED'
  | 'CLEARED'
  | 'DATA_UPDATED'
  | 'PARTIES_UPDATED'
  | 'ENDED'
  | 'MEDIA_STARTED'
  | 'MEDIA_STOPPED'
  | 'RECORDING_STARTED'
  | 'RECORDING_ENDED'
  | 'RECORDING_FAILED'
  | 'GREETING_STARTED'
  | 'GREETING_ENDED'
  | 'GREETING_FAILED';

export interface MediaStream {
  readonly direction?: MediaDirection;
  readonly address?: string;
  readonly port?: number;
  readonly clientAddress?: string;
  readonly clientPort?: number;
}

export interface CallChange {
  readonly topic: 'call';
  readonly kind: CallChangeKind;
  readonly item: Call;
  readonly previous?: Call;
  readonly device?: string;
  readonly cause?: EventCause;
  readonly mergedCall?: Call;
  readonly mediaStream?: MediaStream;
  /** A wrap-up note that an agent has written through the gateway. The server's own event names no author. */
  readonly note?: { readonly agentId: string; readonly text: string };
  /** True for bookkeeping that no client can see, so that subscribers are not told. */
  readonly unannounced?: true;
}

export type TaskChangeKind =
  | 'BEGAN'
  | 'QUEUED'
  | 'DEQUEUED'
  | 'ROUTED'
  | 'ROUTING_ABORTED'
  | 'OFFERED'
  | 'STARTED'
  | 'PAUSED'
  | 'RESUMED'
  | 'WRAPPED_UP'
  | 'ENDED'
  | 'EXPIRED'
  | 'DATA_UPDATED';

export interface TaskChange {
  readonly topic: 'task';
  readonly kind: TaskChangeKind;
  /** Absent when the message has no layout. */
  readonly item?: Task;
  readonly previous?: Task;
  readonly rawBody?: string;
  /** True if the gateway worked the change out, with no message about this task. */
  readonly inferred?: true;
}

/** A change without `item` deletes the entry. */
export type DirectoryChange = {
  [T in keyof Directory]: {
    readonly topic: 'directory';
    readonly table: T;
    readonly id: string;
    readonly item?: Directory[T];
    readonly previous?: Directory[T];
  };
}[keyof Directory];

/** Terminals have a topic of their own, because replicas of the first release fail on an unknown directory table. */
export interface TerminalChange {
  readonly topic: 'terminal';
  readonly id: string;
  readonly item?: Terminal;
}

export interface Notice {
  readonly topic: 'notice';
  readonly kind: 'SYSTEM' | 'USER_MESSAGE' | 'EMERGENCY';
  readonly systemEvent?: SystemEvent;
  readonly text?: string;
  readonly sender?: string;
  readonly device?: string;
  readonly agentId?: string;
  readonly teamId?: string;
  readonly callId?: string;
}

/** The model has been loaded afresh. Events before this point may have been missed. */
export interface Reloaded {
  readonly topic: 'reloaded';
}

export type Change = AgentChange | CallChange | TaskChange | DirectoryChange | TerminalChange | Notice | Reloaded;
