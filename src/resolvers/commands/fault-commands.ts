// The scenarios that concern the whole simulated server. They work while the gateway is not ready, as they must to end a fault.
import { setTimeout as sleep } from 'node:timers/promises';
import { isSignedIn } from '../../live/model/agent.js';
import { isOver } from '../../live/model/call.js';
import type { Store } from '../../live/model/store.js';
import type { Status } from '../../live/status.js';
import type { Context } from '../context.js';
import { apiError } from '../errors.js';
import type { Services, SimulatedFault, Simulation } from '../services.js';
import { runLocalCommand } from './local-commands.js';
import { simulationFor } from './simulation-commands.js';

const WAIT_MS = 30_000;
const CHECK_MS = 20;

/** Whether the gateway has caught up with the simulator's condition. */
async function hasNoticed({ cti, health }: Services, { condition }: Simulation): Promise<boolean> {
  // A gateway finds out that a server hangs only by its heartbeats, and a test may want to watch that.
  if (condition === 'hung') return true;
  if (condition === 'down') return !health.ready;
  try {
    // The answer comes behind every event that the scenario has caused, and never on a session that it has cut.
    await cti.request('HEARTBEAT_REQ', {});
  } catch {
    return false;
  }
  return health.ready || condition === 'busy';
}

const isAtRest = ({ calls, tasks, agents }: Store): boolean =>
  !calls.some((call) => !isOver(call)) && !tasks.size && !agents.some(isSignedIn);

function stage(
  context: Context,
  name: string,
  act: (simulation: Simulation) => Promise<void>,
  shows: (store: Store) => boolean = () => true,
): Promise<Status> {
  const { services } = context;
  return runLocalCommand(context, name, async () => {
    const simulation = simulationFor(context, undefined);
    await act(simulation);
    const deadline = performance.now() + WAIT_MS;
    while (!services.isStopping && !((await hasNoticed(services, simulation)) && shows(services.store))) {
      if (performance.now() > deadline)
        throw apiError(
          'CTI_TIMEOUT',
          `The simulator has done it, and the gateway does not show it after ${WAIT_MS / 1000} s.`,
        );
      await sleep(CHECK_MS);
    }
    services.statistics.forget();
    context.forgetReads();
    return services.health.status();
  });
}

export const simulateFault = (context: Context, fault: SimulatedFault): Promise<Status> =>
  stage(context, 'simulateFault', (simulation) => simulation.play(fault));

export const simulateReset = (context: Context): Promise<Status> =>
  stage(context, 'simulateReset', (simulation) => simulation.reset(), isAtRest);
