// Finds how the test agents stand, and puts them back. It goes by the server's word, since the model may be what failed.
import { messageOf } from '../../cti/errors.js';
import { enums } from '../../cti/values/index.js';
import { connectionFields } from '../../live/model/connections.js';
import { askPhone, askState } from './compare.js';
import { type Desk, type Lab, untilRight } from './lab.js';

type RestingState = 'LOGOUT' | 'NOT_READY' | 'AVAILABLE';

export interface Found extends Desk {
  readonly state: RestingState;
  readonly reasonCode?: number;
}

/** How the agent stands, or else why the agent must be left alone. */
export async function findDesk({ store, link: { pool } }: Lab, desk: Desk): Promise<Found | string> {
  const { agentId, extension } = desk;
  const { state, extension: phone } = await askState(pool, agentId);
  const occupant = store.agentAt(extension)?.id ?? agentId;
  if (occupant !== agentId) return `Agent ${occupant} is signed in at ${extension}`;
  if (state !== 'LOGOUT' && phone !== extension)
    return `Agent ${agentId} is signed in at ${phone}, not at ${extension}`;
  if (state !== 'LOGOUT' && state !== 'NOT_READY' && state !== 'AVAILABLE') return `Agent ${agentId} is ${state}`;
  // A server may say nothing of a phone at which nobody is signed in.
  const calls = await askPhone(pool, extension).catch(() => []);
  if (calls.length) return `The phone at ${extension} has a call`;
  return { ...desk, state, reasonCode: store.agents.get(agentId)?.voice.reasonCode };
}

/** One move towards how the agent was found. Gives what is still to do. */
async function moveBack({ link: { pool } }: Lab, found: Found, password: string | undefined): Promise<string[]> {
  const { agentId, extension } = found;
  const { state } = await askState(pool, agentId);
  if (state === 'LOGOUT') return found.state === state ? [] : [`Agent ${agentId} has been signed out`];
  // A ringing call stops when its caller hangs up, and one from a stranger is not ours to end.
  const calls = (await askPhone(pool, extension).catch(() => [])).filter(
    (call) => call.state !== 'ALERTING' && call.role !== 'TARGET',
  );
  for (const { connection } of calls)
    await pool.request('CLEAR_CONNECTION_REQ', { ...connectionFields(connection), agentInstrument: extension });
  if (calls.length) return [`The phone at ${extension} still has a call`];
  if (state === found.state) return [];

  const next = state === 'NOT_READY' ? found.state : 'NOT_READY';
  await pool.request('SET_AGENT_STATE_REQ', {
    agentId,
    agentInstrument: extension,
    agentState: enums.AgentState[`AGENT_STATE_${next}`],
    agentPassword: next === 'LOGOUT' ? password : undefined,
    eventReasonCode: next === found.state ? found.reasonCode : 0,
  });
  return [`Agent ${agentId} is ${state}, and was ${found.state}`];
}

/** Gives what could not be put back. Going available comes last, since the next call is then a customer's. */
export async function restore(
  lab: Lab,
  desks: readonly Found[],
  passwords: ReadonlyMap<string, string>,
): Promise<string[]> {
  const moveAll = async (targets: readonly Found[]): Promise<string[]> => {
    const left: string[] = [];
    for (const found of targets) {
      const moved = moveBack(lab, found, passwords.get(found.agentId));
      left.push(...(await moved.catch((error: unknown) => [`Agent ${found.agentId}: ${messageOf(error)}`])));
    }
    return left;
  };
  const timeoutMs = lab.link.pool.requestTimeoutMs;
  const resting = desks.map((found): Found => (found.state === 'AVAILABLE' ? { ...found, state: 'NOT_READY' } : found));
  const left = await untilRight(() => moveAll(resting), timeoutMs);
  const available = desks.filter(({ state }) => state === 'AVAILABLE');
  const goReady = async ({ agentId, extension }: Found): Promise<string[]> =>
    lab.link.pool
      .request('SET_AGENT_STATE_REQ', {
        agentId,
        agentInstrument: extension,
        agentState: enums.AgentState.AGENT_STATE_AVAILABLE,
      })
      .then(
        () => [],
        (error: unknown) => [`Agent ${agentId}: ${messageOf(error)}`],
      );
  return [...left, ...(await Promise.all(available.map(goReady))).flat()];
}
