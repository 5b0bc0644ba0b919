import { ScenarioError } from '../refusal.js';
import { type DataFields, dataWith } from './call-data.js';
import type { Skill } from './roster.js';
import { routeCall } from './routing.js';
import { TICK_MS } from './scheduler.js';
import type { Agent, Group, Leg, Waiting, World } from './world.js';

const MAX_CALLERS = 10_000;

interface Caller extends Waiting {
  readonly group: Group;
  readonly data: DataFields;
}

/** The agent who has been available for longest, as the router's usual rule picks. */
function longestAvailable({ members }: Group): Agent | undefined {
  const free = members.filter(({ state, phone }) => state === 'AVAILABLE' && !phone?.legs.size);
  return free.reduce<Agent | undefined>((best, agent) => (best && best.since <= agent.since ? best : agent), undefined);
}

/** The callers whom a user has put in a queue. They wait until an agent is free, so that a test can count on them. */
export class StagedCallers {
  /** The oldest comes first. */
  private readonly callers = new Set<Caller>();
  private isChecking = false;

  constructor(private readonly world: World) {}

  /** Returns the leg that rings, if an agent is free at once. */
  add(skill: Skill, data: DataFields): Leg | undefined {
    const { world } = this;
    const group = world.groups.get(skill);
    if (!group || this.callers.size >= MAX_CALLERS)
      throw new ScenarioError(`The simulator holds at most ${MAX_CALLERS} waiting callers.`);
    // Data that the server would refuse must be refused now, while there is someone to tell.
    dataWith(world, data);
    const caller = { since: world.now, isStaged: true, group, data };
    this.callers.add(caller);
    group.queue.add(caller);
    return this.route().get(caller);
  }

  /** The caller must clear the world's scheduler too. */
  clear(): void {
    this.callers.clear();
    this.isChecking = false;
  }

  private route(): Map<Caller, Leg | undefined> {
    const { world } = this;
    const routed = new Map<Caller, Leg | undefined>();
    const withNobodyFree = new Set<Group>();
    for (const caller of this.callers) {
      const { group, data } = caller;
      if (!world.groups.has(group.skill)) this.callers.delete(caller);
      const agent = withNobodyFree.has(group) ? undefined : longestAvailable(group);
      if (!agent) {
        withNobodyFree.add(group);
        continue;
      }
      this.callers.delete(caller);
      group.queue.delete(caller);
      routed.set(caller, routeCall(world, agent, group.skill, data));
    }
    if (this.callers.size) this.checkAgain();
    return routed;
  }

  private checkAgain(): void {
    if (this.isChecking) return;
    this.isChecking = true;
    this.world.scheduler.after(TICK_MS, () => {
      this.isChecking = false;
      this.route();
    });
  }
}
