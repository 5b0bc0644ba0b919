import type { Fields } from '../../cti/messages/types.js';
import type { Requester } from '../../cti/pool/requester.js';
import { type AgentMedia, mediaOf } from '../model/agent.js';
import { mediaDomainOf } from '../model/directory.js';
import { agentIdIn, onAgentAnswer, onNoAnswer } from '../reducers/agents.js';
import { RetryQueue, type Job } from './retry-queue.js';
import type { Model } from './model.js';
import { isRetryable, meansSignedOut } from './refusals.js';

export interface StateQuery {
  readonly agentId: string;
  readonly mediaDomainId: string;
  /** The state from before a gap in the events. It becomes UNKNOWN if the server does not answer. */
  readonly stale?: AgentMedia;
}

const keyOf = ({ agentId, mediaDomainId }: StateQuery): string => `${mediaDomainId} ${agentId}`;

/** Asks the server for agents' states, until an answer or an event has given each. */
export class AgentChecker {
  readonly retryQueue = new RetryQueue();
  private readonly wanted = new Map<string, StateQuery>();

  constructor(
    private readonly model: Model,
    private readonly cti: Requester,
  ) {
    model.taskCountsNeeded.add(({ agentId, mediaDomainId }) => this.checkSoon({ agentId, mediaDomainId }));
  }

  checkSoon(subject: StateQuery): void {
    this.retryQueue.add(...this.jobFor(subject));
  }

  /**
   * Asks about every agent, and gives the number left unanswered after `maxWaitMs` of failures. Those are UNKNOWN until
   * an answer comes.
   */
  async checkAll(subjects: readonly StateQuery[], maxWaitMs: number): Promise<number> {
    const questions = new Map(subjects.map((subject) => this.jobFor(subject)));
    await this.retryQueue.askAll(questions, maxWaitMs);
    const unanswered = subjects.filter((subject) => this.isWanted(subject));
    for (const subject of unanswered) this.forget(subject);
    return unanswered.length;
  }

  /** Cancels the query for an agent whose event has come, since its answer could be older than that event. */
  onStateEvent(event: Fields<'AGENT_STATE_EVENT'>): void {
    const agentId = this.wanted.size ? agentIdIn(this.model.store, event) : undefined;
    if (agentId !== undefined) this.wanted.delete(keyOf({ agentId, mediaDomainId: mediaDomainOf(event.mrdId) }));
  }

  clear(): void {
    this.wanted.clear();
    this.retryQueue.clear();
  }

  private isWanted(subject: StateQuery): boolean {
    return this.wanted.get(keyOf(subject)) === subject;
  }

  private jobFor(subject: StateQuery): [string, Job] {
    this.wanted.set(keyOf(subject), subject);
    return [keyOf(subject), () => this.ask(subject)];
  }

  private async ask(subject: StateQuery): Promise<void> {
    if (!this.isWanted(subject)) return;
    const { agentId, mediaDomainId } = subject;
    const mrdId = Number(mediaDomainId);
    try {
      const answer = await this.cti.request('QUERY_AGENT_STATE_REQ', { agentId, mrdId }, { background: true });
      const agent = this.model.store.agents.get(agentId);
      if (agent && this.isWanted(subject))
        this.model.update((context) => onAgentAnswer(context, agent, { ...answer, mrdId }));
    } catch (error) {
      if (isRetryable(error)) throw error;
      if (!this.isWanted(subject)) return;
      if (meansSignedOut(error)) this.set(subject, 'LOGOUT');
      else this.forget(subject);
    }
    if (this.isWanted(subject)) this.wanted.delete(keyOf(subject));
  }

  private forget(subject: StateQuery): void {
    const agent = this.model.store.agents.get(subject.agentId);
    if (agent && mediaOf(agent, subject.mediaDomainId) === subject.stale) this.set(subject, 'UNKNOWN');
  }

  private set({ agentId, mediaDomainId }: StateQuery, state: 'LOGOUT' | 'UNKNOWN'): void {
    const agent = this.model.store.agents.get(agentId);
    if (agent) this.model.update((context) => onNoAnswer(context, agent, { mediaDomainId, state }));
  }
}
