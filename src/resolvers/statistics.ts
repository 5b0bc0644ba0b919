import type { GraphQLError } from 'graphql';
import type { LRUCache } from 'lru-cache';
import { messageOf } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { boundedCache } from '../live/cache.js';
import type { Fields, Input } from '../cti/messages/types.js';
import type { RequestOptions } from '../cti/pool/requester.js';
import { enums } from '../cti/values/index.js';
import type { Backend } from '../live/backend.js';
import type { SkillGroup } from '../live/model/directory.js';
import { idOf } from '../live/model/names.js';
import { isSame } from '../live/model/same.js';
import { apiError, toApiError } from './errors.js';
import { Poller, type Reading } from './poller.js';

export type AgentStatisticsAnswer = Fields<'QUERY_AGENT_STATISTICS_CONF'>;

/** A skill group's last figures, which it lacks if the server has never given any. */
export interface GroupStatistics extends Partial<Fields<'QUERY_SKILL_GROUP_STATISTICS_CONF'>> {
  readonly peripheralId: number;
  readonly measuredAt?: number;
  readonly problem?: string;
}

type GroupName = Input<'QUERY_SKILL_GROUP_STATISTICS_REQ'>;

const INVALID_GROUP = 'E_CTI_INVALID_SKILL_GROUP';
const FRESH_MS = 2_000;
/** These differ in each answer, even when the figures are the same. */
const NOT_FIGURES = { invokeId: undefined, measuredAt: undefined };

function noSuchGroup(name: number | undefined): GraphQLError {
  const details = { status: INVALID_GROUP, statusCode: enums.StatusCode[INVALID_GROUP], peripheralErrorCode: null };
  return apiError('CTI_REJECTED', `The CTI Server's configuration has no skill group ${name}.`, details);
}

/** Statistics load the peripheral gateway, so all clients share each answer and each poll. */
export class Statistics {
  private readonly answers: LRUCache<string, Promise<unknown>>;
  private readonly pending = new Map<string, Promise<unknown>>();
  private readonly polls: Poller<GroupStatistics>;

  constructor(
    private readonly backend: Backend,
    intervalMs: number,
    logger: Logger,
  ) {
    this.polls = new Poller(backend.health, intervalMs, {
      ask: (id, last) => this.poll(id, last),
      isSame: (a, b) => isSame({ ...a, ...NOT_FIGURES }, { ...b, ...NOT_FIGURES }),
      onFailing: (skillGroupId, { message }) =>
        logger.warn({ skillGroupId }, `Skill group statistics are out of date. ${message}`),
    });
    this.answers = boundedCache(20_000, Math.min(FRESH_MS, Math.ceil(intervalMs / 2)));
  }

  ofAgent(agentId: string): Promise<AgentStatisticsAnswer> {
    // A call is counted when the agent's state changes, so the state is part of the cache key.
    const { state, since } = this.backend.store.agents.get(agentId)?.voice ?? {};
    return this.shared(`agent ${state} ${since} ${agentId}`, () =>
      this.backend.cti.request('QUERY_AGENT_STATISTICS_REQ', { agentId }),
    );
  }

  /** Asks by number where that is known, as Cisco's own desktop does, since only that form is known to work. */
  async ofSkillGroup(named: GroupName, options?: RequestOptions): Promise<GroupStatistics> {
    const { store, cti } = this.backend;
    if (this.isMissing(named)) throw noSuchGroup(named.skillGroupId ?? named.skillGroupNumber);
    const group = this.groupNamed(named);
    const isUnique = group && store.skillGroups.by('number', group.number).length === 1;
    const question = isUnique ? { skillGroupNumber: group.number } : named;
    return this.shared(`group ${question.skillGroupId} ${question.skillGroupNumber}`, async () => {
      const figures = await cti.request('QUERY_SKILL_GROUP_STATISTICS_REQ', question, options);
      const skillGroupId = group && !idOf(figures.skillGroupId) ? Number(group.id) : figures.skillGroupId;
      return { ...figures, skillGroupId, measuredAt: Date.now() };
    });
  }

  /** Drops the answers that are kept, so that a scenario's next query shows what it has just staged. */
  forget(): void {
    this.answers.clear();
    this.pending.clear();
  }

  /** The refusal for a list of which no group is known. One that has had figures counts as known to its watchers. */
  refusalOf(skillGroupIds: readonly number[], { isWatching = false } = {}): GraphQLError | undefined {
    const isUnknown = (skillGroupId: number): boolean => {
      const { figures, problem } = this.polls.readingOf(skillGroupId);
      if (isWatching) return !figures && problem?.kind === 'unknown';
      return this.isMissing({ skillGroupId }) || (problem?.kind === 'unknown' && !this.groupNamed({ skillGroupId }));
    };
    return skillGroupIds.length && skillGroupIds.every(isUnknown) ? noSuchGroup(skillGroupIds[0]) : undefined;
  }

  /** Gives the group's last figures, and then each change of them or of their problem. */
  watch(skillGroupId: number, listener: (statistics: GroupStatistics) => void): () => void {
    const { health } = this.backend;
    return this.polls.watch(skillGroupId, ({ figures, problem }) => {
      if (figures && !problem) return listener(figures);
      const skillGroupNumber = this.groupNamed({ skillGroupId })?.number;
      const last = figures ?? { peripheralId: health.status().peripheralId, skillGroupId, skillGroupNumber };
      listener({ ...last, problem: problem?.message });
    });
  }

  /** The server is not asked about a group that its configuration lacks, so that made-up IDs cannot load it. */
  private isMissing(named: GroupName): boolean {
    const { store, health } = this.backend;
    return !this.groupNamed(named) && health.ready && store.agents.some(({ configured }) => configured);
  }

  private groupNamed({ skillGroupId, skillGroupNumber }: GroupName): SkillGroup | undefined {
    const { skillGroups } = this.backend.store;
    return skillGroups.get(idOf(skillGroupId)) ?? skillGroups.by('number', skillGroupNumber)[0];
  }

  private async poll(skillGroupId: number, last: GroupStatistics | undefined): Promise<Reading<GroupStatistics>> {
    try {
      return { figures: { ...(await this.ofSkillGroup({ skillGroupId }, { background: true })), skillGroupId } };
    } catch (error) {
      // A server can refuse a group that it has, so only the configuration can say that a known one is gone.
      const isNeverSeen = !last && !this.groupNamed({ skillGroupId });
      if (this.isMissing({ skillGroupId }) || (isNeverSeen && toApiError(error)?.extensions.status === INVALID_GROUP)) {
        const message = `Skill group ${skillGroupId} has been deleted, or has never existed.`;
        return { problem: { kind: 'unknown', message } };
      }
      return { problem: { kind: 'failing', message: messageOf(error) } };
    }
  }

  private shared<T>(key: string, ask: () => Promise<T>): Promise<T> {
    const known = this.answers.get(key) ?? this.pending.get(key);
    if (known) return known as Promise<T>;
    const answer = ask();
    this.pending.set(key, answer);
    answer
      .then(() => this.pending.get(key) === answer && this.answers.set(key, answer))
      .catch(() => undefined)
      .finally(() => this.pending.get(key) === answer && this.pending.delete(key));
    return answer;
  }
}
