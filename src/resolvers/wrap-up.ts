import { LRUCache } from 'lru-cache';
import type { Requester } from '../cti/pool/requester.js';
import { type Agent, isWrappingUp } from '../live/model/agent.js';
import type { Call } from '../live/model/call.js';
import { known } from '../live/model/names.js';
import { callLeftLast, isSideLeg, legsOf } from '../live/model/own-calls.js';
import type { Store } from '../live/model/store.js';

export function wrapUpCallOf(store: Store, agent: Agent): Call | undefined {
  if (!isWrappingUp(agent)) return undefined;
  const seat = { agentId: agent.id };
  // The agent's state can come a moment ahead of the call's end.
  const ending = legsOf(store, seat).find((leg) => !isSideLeg(leg) && leg.party.state !== 'ALERTING');
  return ending?.call ?? callLeftLast(store, seat);
}

const [KEEP_MS, KEEP_FAILURE_MS] = [600_000, 10_000];

/** For a server whose events do not say how long wrap-up lasts. An agent's desk settings do, and seldom change. */
export class WrapUpTimers {
  private readonly seconds = new LRUCache<string, number | Promise<number>>({ max: 50_000, ttl: KEEP_MS });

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
      .then((seconds) => (this.seconds.set(agentId, seconds, { ttl: seconds ? KEEP_MS : KEEP_FAILURE_MS }), seconds));
    this.seconds.set(agentId, asking);
    return asking;
  }
}
