// Notes the test agents' states, and restores them. It asks the server, since the model may be what failed.
import { messageOf } from '../../cti/errors.js';
import { enums } from '../../cti/values/index.js';
import { connectionFields } from '../../live/model/connections.js';
import { askPhone, askState } from './compare.js';
import { type Desk, type TestGateway, waitUntilNoProblems } from './test-gateway.js';

type RestingState = 'LOGOUT' | 'NOT_READY' | 'AVAILABLE';

export interface InitialState extends Desk {
  readonly state: RestingState;
  readonly reasonCode?: number;
}

/** Gives the agent's state, or the reason why the agent must not be used. */
export async function findDesk({ store, link: { pool } }: TestGateway, desk: Desk): Promise<InitialState | string> {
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

/** Takes one step towards the agent's initial state. Gives what is still to do. */
async function moveBack(
  { link: { pool } }: TestGateway,
  found: InitialState,
  password: string | undefined,
): Promise<string[]> {
  const { agentId, extension } = found;
  const { state } = await askState(pool, agentId);
  if (state === 'LOGOUT') return found.state === state ? [] : [`Agent ${agentId} has been signed out`];
  // Ringing calls are left alone: ours stop when their caller hangs up, and a stranger's is not ours to end.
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

/** Gives what could not be restored. AVAILABLE is set last, since the next call is then a real customer's. */
export async function restore(
  gateway: TestGateway,
  desks: readonly InitialState[],
  passwords: ReadonlyMap<string, string>,
): Promise<string[]> {
  const moveAll = async (targets: readonly InitialState[]): Promise<string[]> => {
    const left: string[] = [];
    for (const found of targets) {
      const moved = moveBack(gateway, found, passwords.get(found.agentId));
      left.push(...(await moved.catch((error: unknown) => [`Agent ${found.agentId}: ${messageOf(error)}`])));
    }
    return left;
  };
  const timeoutMs = gateway.link.pool.requestTimeoutMs;
  const resting = desks.map((found): InitialState =>
    found.state === 'AVAILABLE' ? { ...found, state: 'NOT_READY' } : found,
  );
  const left = await waitUntilNoProblems(() => moveAll(resting), timeoutMs);
  const available = desks.filter(({ state }) => state === 'AVAILABLE');
  const goReady = async ({ agentId, extension }: InitialState): Promise<string[]> =>
    gateway.link.pool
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
