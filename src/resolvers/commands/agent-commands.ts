import { enums } from '../../cti/values/index.js';
import type { Agent, RequestedState } from '../../live/model/agent.js';
import { checkAgent, checkReady, forbidden, notFound } from '../access.js';
import { badInput } from '../errors.js';
import { type Maybe, nonEmpty } from '../input.js';
import { type Command, type CommandInput, plan } from './run.js';

interface SetAgentStateInput extends CommandInput {
  readonly agentId: string;
  readonly state: RequestedState;
  readonly password?: Maybe<string>;
  readonly reasonCode?: Maybe<number>;
  readonly singleSignOn?: Maybe<boolean>;
}

function hasReached(agent: Agent, { state, reasonCode, extension }: SetAgentStateInput): boolean {
  const { voice } = agent;
  const isAtPhone = extension === agent.extension || extension === agent.instrument;
  if (state === 'LOGIN') return isAtPhone && !['LOGOUT', 'UNKNOWN', 'LOGIN'].includes(voice.state);
  // An agent who is on a call takes the new state after it.
  if (voice.nextState === state) return true;
  return voice.state === state && (state !== 'NOT_READY' || (voice.reasonCode ?? 0) === (reasonCode ?? 0));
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

  const isSignInOrOut = state === 'LOGIN' || state === 'LOGOUT';
  const request = {
    agentState: enums.AgentState[`AGENT_STATE_${state}`],
    agentId,
    // A signed-out agent has no phone. The field is required, and the server's refusal says the rest.
    agentInstrument: given ?? agent?.instrument ?? '',
    agentPassword: isSignInOrOut ? (input.password ?? '') : undefined,
    ssoEnabled: input.singleSignOn ? enums.SSOEnabled.SSO_ENABLED : undefined,
    eventReasonCode: input.reasonCode ?? 0,
  };
  return plan(context, { agentId }, ['SET_AGENT_STATE_REQ', request], () => {
    const agent = store.agents.get(agentId);
    return { agent, settled: agent !== undefined && hasReached(agent, input) };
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
