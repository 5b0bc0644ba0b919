import type { LRUCache } from 'lru-cache';
import { boundedCache } from '../live/cache.js';
import type { Fields, Input } from '../cti/messages/types.js';
import type { RequestOptions } from '../cti/pool/requester.js';
import { enums } from '../cti/values/index.js';
import type { Backend } from '../live/backend.js';
import type { SkillGroup } from '../live/model/directory.js';
import { idOf } from '../live/model/names.js';
import { apiError, toApiError } from './errors.js';
import { Poller } from './poller.js';

export type AgentStatisticsAnswer = Fields<'QUERY_AGENT_STATISTICS_CONF'>;
export type SkillGroupStatisticsAnswer = Fields<'QUERY_SKILL_GROUP_STATISTICS_CONF'>;

type GroupName = Input<'QUERY_SKILL_GROUP_STATISTICS_REQ'>;

const INVALID_GROUP = 'E_CTI_INVALID_SKILL_GROUP';
const FRESH_MS = 2_000;

/** Statistics load the peripheral gateway, so all clients share each answer and each poll. */
export class Statistics {
  private readonly answers: LRUCache<string, Promise<unknown>>;
  private readonly pending = new Map<string, Promise<unknown>>();
  private readonly polls: Poller<SkillGroupStatisticsAnswer>;

  constructor(
    private readonly backend: Backend,
    intervalMs: number,
  ) {
    this.polls = new Poller(backend.health, intervalMs, (id) => this.poll(id));
    this.answers = boundedCache(20_000, Math.min(FRESH_MS, Math.ceil(intervalMs / 2)));
  }

  get pollCount(): number {
    return this.polls.size;
  }

  ofAgent(agentId: string): Promise<AgentStatisticsAnswer> {
    // A call is counted when the agent's state changes, so the state is part of the cache key.
    const { state, since } = this.backend.store.agents.get(agentId)?.voice ?? {};
    return this.shared(`agent ${state} ${since} ${agentId}`, () =>
      this.backend.cti.request('QUERY_AGENT_STATISTICS_REQ', { agentId }),
    );
  }

  /** Asks by number where that is known, as Cisco's own desktop does, since only that form is known to work. */
  async ofSkillGroup(named: GroupName, options?: RequestOptions): Promise<SkillGroupStatisticsAnswer> {
    const { store, cti } = this.backend;
    this.checkKnown(named);
    const group = this.groupNamed(named);
    const isUnique = group && store.skillGroups.by('number', group.number).length === 1;
    const question = isUnique ? { skillGroupNumber: group.number } : named;
    return this.shared(`group ${question.skillGroupId} ${question.skillGroupNumber}`, async () => {
      const figures = await cti.request('QUERY_SKILL_GROUP_STATISTICS_REQ', question, options);
      return group && !idOf(figures.skillGroupId) ? { ...figures, skillGroupId: Number(group.id) } : figures;
    });
  }

  /**
   * Refuses a group that the configuration lacks, with the server's own error, so that made-up IDs cannot load the
   * server.
   */
  checkKnown(named: GroupName): void {
    const { store, health } = this.backend;
    if (this.groupNamed(named) || !health.ready || !store.agents.some(({ configured }) => configured)) return;
    const { E_CTI_INVALID_SKILL_GROUP: statusCode } = enums.StatusCode;
    const message = `The CTI Server's configuration has no skill group ${named.skillGroupId ?? named.skillGroupNumber}.`;
    throw apiError('CTI_REJECTED', message, { status: INVALID_GROUP, statusCode, peripheralErrorCode: null });
  }

  /** Gives the current figures, then each change, or the error if there is no such group. */
  watch(skillGroupId: number, listener: (figures: SkillGroupStatisticsAnswer | Error) => void): () => void {
    return this.polls.watch(skillGroupId, listener);
  }

  private groupNamed({ skillGroupId, skillGroupNumber }: GroupName): SkillGroup | undefined {
    const { skillGroups } = this.backend.store;
    return skillGroups.get(idOf(skillGroupId)) ?? skillGroups.by('number', skillGroupNumber)[0];
  }

  private async poll(skillGroupId: number): Promise<SkillGroupStatisticsAnswer | Error | undefined> {
    try {
      return { ...(await this.ofSkillGroup({ skillGroupId }, { background: true })), invokeId: 0 };
    } catch (error) {
      const known = toApiError(error);
      return known?.extensions.status === INVALID_GROUP ? known : undefined;
    }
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
