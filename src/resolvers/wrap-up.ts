import { boundedCache } from '../live/cache.js';
import type { Requester } from '../cti/pool/requester.js';
import { type Agent, isWrappingUp } from '../live/model/agent.js';

import { known } from '../live/model/names.js';

const KEEP_MS = 600_000;
const KEEP_FAILURE_MS = 10_000;

/**
 * Works out when wrap-up ends from the agent's desk settings, for a server whose events do not say. The settings are
 * cached.
 */
export class WrapUpTimers {
  private readonly seconds = boundedCache<number | Promise<number>>(50_000, KEEP_MS);

  constructor(private readonly cti: Requester) {}

  endOf(agent: Agent): number | undefined | Promise<number | undefined> {
    const { endsAt, since } = agent.voice;
    if (!isWrappingUp(agent)) return undefined;
    if (endsAt !== undefined || since === undefined) return endsAt;
    const after = (seconds: number): number | undefined => (seconds ? since + 1000 * seconds : undefined);
    const seconds = this.seconds.get(agent.id) ?? this.ask(agent.id);
    return typeof seconds === 'number' ? after(seconds) : seconds.then(after);
  }

  private ask(agentId: string): Promise<number> {
    const asking = this.cti
      .request('AGENT_DESK_SETTINGS_REQ', { agentId })
      .then(
        ({ workModeTimer }) => known(workModeTimer) ?? 0,
        () => 0,
      )
      .then((seconds) => {
        this.seconds.set(agentId, seconds, { ttl: seconds ? KEEP_MS : KEEP_FAILURE_MS });
        return seconds;
      });
    this.seconds.set(agentId, asking);
    return asking;
  }
}
