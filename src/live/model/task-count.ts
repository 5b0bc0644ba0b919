import type { AgentMedia } from './agent.js';
import type { Change } from './changes.js';

/** A routed task for which the agent's count has yet to rise. */
export interface AwaitedTask {
  readonly id: string;
  /** By the monotonic clock. */
  readonly routedAt: number;
  /** True once a report has shown a change that was not this task's arrival. */
  readonly isLate: boolean;
  /** True if the count may include the task already, so that it may have been offered or started. */
  readonly mayHaveArrived: boolean;
}

/**
 * How one agent's task count in one media domain relates to the tasks that we know by ID. A task that is neither
 * awaited nor in `liveIds` may be over.
 */
export interface TaskCount {
  readonly agentId: string;
  readonly mediaDomainId: string;
  /** The agent's last reported state and count. */
  readonly report?: AgentMedia;
  readonly awaited: readonly AwaitedTask[];
  /** The tasks that the count includes for certain. */
  readonly liveIds: readonly string[];
  /** How many counted tasks a message has taken from the agent. They explain the next fall of the count. */
  readonly knownEnds: number;
  /** By the monotonic clock, when the count last rose for a task whose pre-call event may still come. */
  readonly roseAt?: number;
  /** True once the server has sent an event for a change of the count alone. Cisco does not promise that. */
  readonly reportsEachChange: boolean;
}

/** A signed-out agent has no tasks, whatever the count says. */
export const numTasksIn = (report: AgentMedia | undefined): number | undefined =>
  report?.state === 'LOGOUT' ? 0 : report?.numTasks;

/** These bounds are far above what Cisco designs for. Forgetting a count is safe, since its tasks only become uncertain. */
const MAX_AGENTS = 100_000;
const MAX_DOMAINS = 40;

/** The counts hold only while no event is missed, so replicas do not share them and each gap clears them. */
export class TaskCounts {
  private readonly byAgent = new Map<string, TaskCount[]>();

  get(agentId: string, mediaDomainId: string): TaskCount {
    const known = this.byAgent.get(agentId)?.find((count) => count.mediaDomainId === mediaDomainId);
    return known ?? { agentId, mediaDomainId, awaited: [], liveIds: [], knownEnds: 0, reportsEachChange: false };
  }

  put(count: TaskCount): void {
    const { agentId, mediaDomainId } = count;
    if (this.byAgent.size >= MAX_AGENTS) this.clear();
    const others = this.byAgent.get(agentId)?.filter((other) => other.mediaDomainId !== mediaDomainId) ?? [];
    this.byAgent.set(agentId, [count].concat(others.slice(0, MAX_DOMAINS - 1)));
  }

  /** Drops the counts of a deleted agent, and moves those of a renamed one. */
  apply(change: Change): void {
    if (change.topic !== 'agent' || change.kind !== 'REMOVED') return;
    const counts = this.byAgent.get(change.item.id) ?? [];
    this.byAgent.delete(change.item.id);
    const { renamedTo: agentId } = change;
    if (agentId) for (const count of counts) this.put({ ...count, agentId });
  }

  clear(): void {
    this.byAgent.clear();
  }
}
