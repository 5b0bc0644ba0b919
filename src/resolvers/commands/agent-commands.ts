import type { Input } from '../../cti/messages/types.js';
import { enums, masks } from '../../cti/values/index.js';
import { type Agent, extensionIn, type MobileMode, type RequestedState, WORK_MODES } from '../../live/model/agent.js';
import { checkAgent, checkReady, forbidden, notFound, visibleAgent } from '../access.js';
import type { Context } from '../context.js';
import { apiError, badInput } from '../errors.js';
import { type Maybe, nonEmpty } from '../input.js';
import { SUPERVISOR_REASON } from '../site.js';
import { type Command, type CommandInput, plan } from './run.js';
import { numberFor } from './targets.js';

interface SetAgentStateInput extends CommandInput {
  readonly agentId: string;
  readonly state: RequestedState;
  readonly password?: Maybe<string>;
  readonly reasonCode?: Maybe<number>;
  readonly singleSignOn?: Maybe<boolean>;
  readonly outbound?: Maybe<boolean>;
  readonly force?: Maybe<boolean>;
  readonly mobile?: Maybe<{ readonly number: string; readonly mode: MobileMode }>;
  readonly terminal?: Maybe<string>;
  readonly supervisorId?: Maybe<string>;
}

function signInFields(context: Context, input: SetAgentStateInput): Partial<Input<'SET_AGENT_STATE_REQ'>> {
  const { state, outbound, mobile, terminal } = input;
  const stray = (['outbound', 'mobile', 'terminal'] as const).find((name) => input[name]);
  if (stray && state !== 'LOGIN') throw badInput(stray, 'is only for LOGIN');
  if (outbound && mobile?.mode === 'CALL_BY_CALL')
    throw badInput('mobile.mode', "must be NAILED to take the dialer's calls");
  return {
    ...(outbound && { agentServiceReq: masks.AgentServiceRequest.OUTBOUND_SUPPORT }),
    ...(typeof terminal === 'string' && { activeTerminal: nonEmpty('terminal', terminal) }),
    ...(mobile && {
      agentWorkMode: WORK_MODES[mobile.mode],
      agentInstrument: `${input.extension};${numberFor(context, mobile.number, 'mobile.number')}`,
    }),
  };
}

/**
 * Whether a supervisor, and not the agent, sets the state. A CRM's key acts as the agents themselves. Another agent's
 * token, or a team-bound one that may supervise, does not.
 */
function isSupervising(context: Context, { agentId, supervisorId }: SetAgentStateInput): boolean {
  const { reach, scopes } = context.caller;
  if (typeof supervisorId !== 'string')
    return (
      reach !== undefined && (reach.agentId === undefined ? scopes.includes('supervise') : reach.agentId !== agentId)
    );
  if (!scopes.includes('supervise'))
    throw apiError('FORBIDDEN', 'supervisorId needs the "supervise" scope.', { scope: 'supervise' });
  if ((reach?.agentId ?? supervisorId) !== supervisorId) throw forbidden('that supervisor');
  return supervisorId !== agentId;
}

/** A forced sign-in signs out whoever is at that phone, so the caller must reach that agent too. */
function checkMayForce(context: Context, { state, extension }: SetAgentStateInput): void {
  if (state !== 'LOGIN' && state !== 'LOGOUT') throw badInput('force', 'is only for LOGIN and LOGOUT');
  if (state === 'LOGOUT' || !context.caller.reach) return;
  checkReady(context);
  const occupant = context.services.store.agentAt(extensionIn(extension ?? undefined));
  if (occupant && !visibleAgent(context, occupant.id)) throw forbidden('the agent at that extension');
}

function hasReached(agent: Agent, { state, extension }: SetAgentStateInput, reasonCode: number): boolean {
  const { voice } = agent;
  const isAtPhone = extension === agent.extension || extension === agent.instrument;
  if (state === 'LOGIN') return isAtPhone && !['LOGOUT', 'UNKNOWN', 'LOGIN'].includes(voice.state);
  // An agent who is on a call takes the new state after it.
  if (voice.nextState === state) return true;
  return voice.state === state && (state !== 'NOT_READY' || (voice.reasonCode ?? 0) === reasonCode);
}

export const setAgentState: Command<SetAgentStateInput> = (context, input) => {
  const { store } = context.services;
  const { agentId, state } = input;
  checkAgent(context, nonEmpty('agentId', agentId));
  const agent = store.agents.get(agentId);
  const given = typeof input.extension === 'string' ? nonEmpty('extension', input.extension) : undefined;
  if (state === 'LOGIN' && !given) throw badInput('extension', 'is needed for LOGIN');
  if (state !== 'LOGIN' && context.caller.reach && (given ?? agent?.extension) !== agent?.extension)
    throw forbidden('that extension');
  if (!given && !agent)
    throw notFound(context, `No agent has the ID ${agentId.slice(0, 64)}. If one should, give its extension too.`);
  if (!given && !agent?.instrument) checkReady(context);

  if (input.force) checkMayForce(context, input);
  const isBySupervisor = isSupervising(context, input) && state !== 'LOGIN';
  const reasonCode = input.reasonCode ?? (isBySupervisor ? SUPERVISOR_REASON : 0);
  const isSignInOrOut = state === 'LOGIN' || state === 'LOGOUT';
  const request = {
    agentState: enums.AgentState[`AGENT_STATE_${state}`],
    agentId,
    // A signed-out agent has no phone, but the field is required. It is sent empty, and the server's refusal explains.
    agentInstrument: given ?? agent?.instrument ?? '',
    agentPassword: isSignInOrOut ? (input.password ?? '') : undefined,
    ssoEnabled: input.singleSignOn ? enums.SSOEnabled.SSO_ENABLED : undefined,
    eventReasonCode: reasonCode,
    ...(input.force && { forcedFlag: enums.ForcedFlag.TRUE }),
    ...signInFields(context, input),
  };
  return plan(context, { agentId }, ['SET_AGENT_STATE_REQ', request], () => {
    const agent = store.agents.get(agentId);
    return { agent, settled: agent !== undefined && hasReached(agent, input, reasonCode) };
  });
};

export const controlGreeting: Command<CommandInput & { agentId: string; action: 'STOP' | 'DISABLE' | 'ENABLE' }> = (
  context,
  { agentId, action },
) => {
  checkAgent(context, nonEmpty('agentId', agentId));
  const request = { agentId, agentAction: enums.GreetingAction[`${action}_GREETING`] };
  return plan(context, { agentId }, ['AGENT_GREETING_CONTROL_REQ', request], () => ({
    agent: context.services.store.agents.get(agentId),
    settled: true,
  }));
};
