import { forceOut } from './agents.js';
import { clearCall } from './legs.js';
import { PeriodCounters } from './period-counters.js';
import { abandonTasks } from './tasks.js';
import { DAY_MS, newPeriods, type World } from './world.js';

/** Ends every call and task, signs every agent out and zeroes the statistics. Clients get the usual events. */
export function resetCentre(world: World): void {
  for (const call of world.calls) clearCall(world, call);
  abandonTasks(world, world.tasks);
  for (const agent of world.agents.values()) {
    forceOut(world, agent, 0);
    agent.uncounted.length = 0;
    agent.session = new PeriodCounters(Infinity);
    agent.today = new PeriodCounters(DAY_MS);
  }
  for (const group of world.groups.values()) {
    group.queue.clear();
    group.periods = newPeriods();
  }
  world.callsByNumber.clear();
  world.scheduler.clear();
}
