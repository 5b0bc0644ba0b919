import { VOICE, VOICE_SKILLS } from './roster.js';
import type { Group, Waiting, World } from './world.js';

const PATIENCE_MS = 90_000;
/** A routing script often widens its search, so a caller who has waited this long also queues for the first group. */
const OVERFLOW_MS = 20_000;

function* madeUpIn({ queue }: Group): Generator<Waiting> {
  for (const waiting of queue) if (!waiting.isStaged) yield waiting;
}

/** The made-up calls and tasks that wait in the router for a free agent. */
export class Queues {
  constructor(
    private readonly world: World,
    /** Gives work to a free member of the group, and returns false if there is none. */
    private readonly route: (group: Group) => boolean,
  ) {}

  add(group: Group): void {
    if (group.queue.size || !this.route(group)) group.queue.add({ since: this.world.now });
  }

  routeWaiting(): void {
    const { groups, now } = this.world;
    const overflow = VOICE_SKILLS[0] && groups.get(VOICE_SKILLS[0]);
    for (const group of groups.values()) {
      for (const waiting of madeUpIn(group)) {
        if (now - waiting.since < PATIENCE_MS && !this.route(group)) break;
        this.remove(waiting);
      }
      for (const waiting of group.skill.domain === VOICE ? madeUpIn(group) : []) {
        if (now - waiting.since < OVERFLOW_MS) break;
        overflow?.queue.add(waiting);
      }
    }
  }

  clear(): void {
    for (const group of this.world.groups.values()) for (const waiting of madeUpIn(group)) group.queue.delete(waiting);
  }

  private remove(waiting: Waiting): void {
    for (const { queue } of this.world.groups.values()) queue.delete(waiting);
  }
}
