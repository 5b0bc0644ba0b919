import type { Fields } from '../../cti/messages/types.js';
import type { Requester } from '../../cti/pool/requester.js';
import { type AgentMedia, mediaOf } from '../model/agent.js';
import { mediaDomainOf } from '../model/directory.js';
import { agentChange, agentIdIn, onAgentAnswer, withMedia } from '../reducers/agents.js';
import { Backlog, type Question } from './backlog.js';
import type { Model } from './model.js';
import { isPassing, meansSignedOut } from './refusals.js';

export interface Subject {
  readonly agentId: string;
  readonly mediaDomainId: string;
  /** The state from before a gap in the events. It is not shown any longer if the server gives no answer. */
  readonly stale?: AgentMedia;
}

const keyOf = ({ agentId, mediaDomainId }: Subject): string => `${mediaDomainId} ${agentId}`;

/** Asks the server for agents' states, until an answer or an event has given each. */
export class AgentChecker {
  private readonly backlog = new Backlog();
  private readonly wanted = new Map<string, Subject>();

  constructor(
    private readonly model: Model,
    private readonly cti: Requester,
  ) {}

  checkSoon(subject: Subject): void {
    this.backlog.add(...this.questionAbout(subject));
  }

  /** Whoever is still unanswered after `patienceMs` of failures is UNKNOWN, until an answer comes. */
  async checkAll(subjects: readonly Subject[], patienceMs: number): Promise<number> {
    const questions = new Map(subjects.map((subject) => this.questionAbout(subject)));
    await this.backlog.askAll(questions, patienceMs);
    const unanswered = subjects.filter((subject) => this.isWanted(subject));
    for (const subject of unanswered) this.forget(subject);
    return unanswered.length;
  }

  /** An event makes the answer to any earlier question stale. */
  hear(event: Fields<'AGENT_STATE_EVENT'>): void {
    const agentId = this.wanted.size ? agentIdIn(this.model.store, event) : undefined;
    if (agentId !== undefined) this.wanted.delete(keyOf({ agentId, mediaDomainId: mediaDomainOf(event.mrdId) }));
  }

  clear(): void {
    this.wanted.clear();
    this.backlog.clear();
  }

  private isWanted(subject: Subject): boolean {
    return this.wanted.get(keyOf(subject)) === subject;
  }

  private questionAbout(subject: Subject): [string, Question] {
    this.wanted.set(keyOf(subject), subject);
    return [keyOf(subject), () => this.ask(subject)];
  }

  private async ask(subject: Subject): Promise<void> {
    if (!this.isWanted(subject)) return;
    const { agentId, mediaDomainId } = subject;
    const mrdId = Number(mediaDomainId);
    try {
      const answer = await this.cti.request('QUERY_AGENT_STATE_REQ', { agentId, mrdId }, { background: true });
      const agent = this.model.store.agents.get(agentId);
      if (agent && this.isWanted(subject))
        this.model.update((scene) => onAgentAnswer(scene, agent, { ...answer, mrdId }));
    } catch (error) {
      if (isPassing(error)) throw error;
      if (!this.isWanted(subject)) return;
      if (meansSignedOut(error)) this.set(subject, 'LOGOUT');
      else this.forget(subject);
    }
    if (this.isWanted(subject)) this.wanted.delete(keyOf(subject));
  }

  private forget(subject: Subject): void {
    const agent = this.model.store.agents.get(subject.agentId);
    if (agent && mediaOf(agent, subject.mediaDomainId) === subject.stale) this.set(subject, 'UNKNOWN');
  }

  private set({ agentId, mediaDomainId }: Subject, state: 'LOGOUT' | 'UNKNOWN'): void {
    const agent = this.model.store.agents.get(agentId);
    if (agent && (mediaOf(agent, mediaDomainId)?.state ?? state) !== state)
      this.model.update(({ store }) => agentChange(store, withMedia(agent, { mediaDomainId, state })));
  }
}
