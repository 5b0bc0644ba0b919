import { LRUCache } from 'lru-cache';
import { FailureError } from '../cti/errors.js';
import type { Fields, Input } from '../cti/messages/types.js';
import type { RequestOptions } from '../cti/pool/requester.js';
import { isSame } from '../live/model/changes.js';
import { idOf } from '../live/model/names.js';
import { Listeners } from '../live/status.js';
import type { Backend } from './context.js';

export type AgentFigures = Fields<'QUERY_AGENT_STATISTICS_CONF'>;
export type SkillGroupFigures = Fields<'QUERY_SKILL_GROUP_STATISTICS_CONF'>;

interface Poll {
  readonly listeners: Listeners<[figures: SkillGroupFigures | Error]>;
  readonly stop: () => void;
  latest?: SkillGroupFigures;
}

const FRESH_MS = 2_000;

/** Statistics load the peripheral gateway, so all clients share each answer and each poll. */
export class Statistics {
  private readonly answers: LRUCache<string, Promise<unknown>>;
  private readonly pending = new Map<string, Promise<unknown>>();
  private readonly polls = new Map<number, Poll>();

  constructor(
    private readonly backend: Backend,
    private readonly intervalMs: number,
  ) {
    this.answers = new LRUCache({ max: 20_000, ttl: Math.min(FRESH_MS, Math.ceil(intervalMs / 2)) });
  }

  get pollCount(): number {
    return this.polls.size;
  }

  ofAgent(agentId: string): Promise<AgentFigures> {
    // A call is counted when the agent's state changes, so that makes the cached figures stale.
    const { state, since } = this.backend.store.agents.get(agentId)?.voice ?? {};
    return this.shared(`agent ${state} ${since} ${agentId}`, () =>
      this.backend.cti.request('QUERY_AGENT_STATISTICS_REQ', { agentId }),
    );
  }

  /** Asks by number where that is known, as Cisco's own desktop does, since only that form is known to work. */
  ofSkillGroup(named: Input<'QUERY_SKILL_GROUP_STATISTICS_REQ'>, options?: RequestOptions): Promise<SkillGroupFigures> {
    const { store, cti } = this.backend;
    const group =
      store.skillGroups.get(idOf(named.skillGroupId)) ?? store.skillGroups.by('number', named.skillGroupNumber)[0];
    const isUnique = group && store.skillGroups.by('number', group.number).length === 1;
    const question = isUnique ? { skillGroupNumber: group.number } : named;
    return this.shared(`group ${question.skillGroupId} ${question.skillGroupNumber}`, async () => {
      const figures = await cti.request('QUERY_SKILL_GROUP_STATISTICS_REQ', question, options);
      return group && !idOf(figures.skillGroupId) ? { ...figures, skillGroupId: Number(group.id) } : figures;
    });
  }

  /** Gives the current figures, then each change, or the error if there is no such group. */
  watch(skillGroupId: number, listener: (figures: SkillGroupFigures | Error) => void): () => void {
    const poll = this.polls.get(skillGroupId) ?? this.startPoll(skillGroupId);
    const stopListening = poll.listeners.add(listener);
    if (poll.latest) listener(poll.latest);
    return () => {
      stopListening();
      if (!poll.listeners.size) poll.stop();
    };
  }

  private startPoll(skillGroupId: number): Poll {
    const { health } = this.backend;
    const refresh = (): void => {
      this.ofSkillGroup({ skillGroupId }, { background: true }).then(
        (answer) => {
          const figures = { ...answer, invokeId: 0 };
          if (!isSame(figures, poll.latest)) poll.listeners.notify((poll.latest = figures));
        },
        (error: unknown) => {
          poll.latest = undefined;
          if (error instanceof FailureError && error.status === 'E_CTI_INVALID_SKILL_GROUP')
            poll.listeners.notify(error);
        },
      );
    };
    const timer = setInterval(refresh, this.intervalMs);
    const stopWatchingHealth = health.onStatus(() => health.ready && !poll.latest && refresh());
    const poll: Poll = {
      listeners: new Listeners(),
      stop: () => {
        clearInterval(timer);
        stopWatchingHealth();
        this.polls.delete(skillGroupId);
      },
    };
    this.polls.set(skillGroupId, poll);
    refresh();
    return poll;
  }

  private shared<T>(key: string, ask: () => Promise<T>): Promise<T> {
    const known = this.answers.get(key) ?? this.pending.get(key);
    if (known) return known as Promise<T>;
    const answer = ask();
    this.pending.set(key, answer);
    answer
      .then(() => this.answers.set(key, answer))
      .catch(() => undefined)
      .finally(() => this.pending.delete(key));
    return answer;
  }
}
