import type { Fields } from '../../cti/messages/types.js';
import { enums, masks, nameOf } from '../../cti/values/index.js';
import { agentReport, skillGroupStateOf, stateCode } from '../centre/agent-reports.js';
import { forceIn, forceOut, requestState, signIn, signOut, wrapUpMs } from '../centre/agents.js';
import { stopGreeting } from '../centre/greetings.js';
import { DOMAINS, VOICE } from '../centre/roster.js';
import { agentStatistics, skillGroupStatistics } from '../centre/statistics.js';
import type { Desk, Phone, World } from '../centre/world.js';
import { Refusal } from '../refusal.js';
import { agentNamed, agentOrNobody, type Handlers, phoneAt } from './handler.js';

const { DeskSettingsMask } = masks;
const PLAIN_STATES = ['NOT_READY', 'AVAILABLE', 'WORK_READY', 'WORK_NOT_READY'] as const;

function deskFor({ roster }: World, request: Fields<'SET_AGENT_STATE_REQ'>, { extension }: Phone): Desk {
  const { agentWorkMode, activeTerminal: terminal } = request;
  const number = request.agentInstrument?.split(';')[1];
  const isNailed = agentWorkMode === enums.AgentWorkMode.RA_NAILED_CONNECTION;
  if ((isNailed || agentWorkMode === enums.AgentWorkMode.RA_CALL_BY_CALL) !== Boolean(number))
    throw Refusal.control('CF_VALUE_OUT_OF_RANGE');
  if (terminal && !roster.terminals.some((known) => known.name === terminal && known.extension === extension))
    throw Refusal.control('CF_INVALID_CSTA_DEVICE_IDENTIFIER');
  const takesDialerCalls = (request.agentServiceReq & masks.AgentServiceRequest.OUTBOUND_SUPPORT) !== 0;
  return { takesDialerCalls, terminal, mobile: number ? { number, isNailed } : undefined };
}

export const agentRequests: Handlers = {
  SET_AGENT_STATE_REQ(world, request) {
    const { agentState, agentId, agentPassword, agentInstrument, eventReasonCode } = request;
    const name = nameOf(enums.AgentState, agentState);
    const isSignInOrOut = name === 'AGENT_STATE_LOGIN' || name === 'AGENT_STATE_LOGOUT';
    const lacksPassword = agentPassword === undefined && request.ssoEnabled !== enums.SSOEnabled.SSO_ENABLED;
    if (isSignInOrOut && (!agentId || lacksPassword)) throw Refusal.status('E_CTI_REQUIRED_DATA_MISSING');

    const agent = agentNamed(world, request);
    const isForced = request.forcedFlag === enums.ForcedFlag.TRUE;
    if (name === 'AGENT_STATE_LOGIN') {
      const expected = world.options.agentPassword;
      if (expected !== undefined && agentPassword !== expected) throw Refusal.control('CF_INVALID_PASSWORD_SPECIFIED');
      const phone = phoneAt(world, agentInstrument);
      return (isForced ? forceIn : signIn)(world, agent, phone, deskFor(world, request, phone));
    }
    if (agent.phone && agent.phone.extension !== agentInstrument?.replace(/;.*/, ''))
      throw Refusal.status('E_CTI_INCONSISTENT_AGENT_DATA');
    if (name === 'AGENT_STATE_LOGOUT')
      return (isForced && agent.phone ? forceOut : signOut)(world, agent, eventReasonCode);
    const state = PLAIN_STATES.find((plain) => stateCode(plain) === agentState);
    if (!state) throw Refusal.control('CF_VALUE_OUT_OF_RANGE', 10108);
    requestState(world, agent, state, eventReasonCode);
  },

  QUERY_AGENT_STATE_REQ(world, request) {
    const domain = request.mrdId ? DOMAINS.find(({ id }) => id === request.mrdId) : VOICE;
    if (!domain) throw Refusal.status('E_CTI_INVALID_MR_DOMAIN');
    const agent = agentOrNobody(world, request);
    if (!agent) return { agentState: stateCode('LOGOUT'), mrdId: domain.id, departmentId: -1 };
    const report = agentReport(world, agent, domain);
    const skills = agent.skills.filter((skill) => skill.domain === domain);
    return {
      ...report,
      skillGroups: skills.map((skill) => ({
        skillGroupNumber: skill.number,
        skillGroupId: skill.id,
        skillGroupPriority: 0,
        skillGroupState: skillGroupStateOf(world, agent, skill),
      })),
    };
  },

  QUERY_AGENT_STATISTICS_REQ(world, request) {
    const agent = agentNamed(world, request);
    const extension = agent.phone?.extension;
    return {
      ...agentStatistics(world, agent),
      peripheralId: world.peripheralId,
      agentId: agent.id,
      agentExtension: extension,
      agentInstrument: extension,
    };
  },

  QUERY_SKILL_GROUP_STATISTICS_REQ(world, { skillGroupId, skillGroupNumber }) {
    const knowsIds = !world.has('statistics-by-number');
    const group = [...world.groups.values()].find(
      ({ skill }) => (knowsIds && skill.id === skillGroupId) || skill.number === skillGroupNumber,
    );
    if (!group) throw Refusal.status('E_CTI_INVALID_SKILL_GROUP');
    const { id, number } = group.skill;
    return {
      ...skillGroupStatistics(world, group),
      peripheralId: world.peripheralId,
      skillGroupId: knowsIds ? id : undefined,
      skillGroupNumber: number,
    };
  },

  AGENT_DESK_SETTINGS_REQ(world, request) {
    agentNamed(world, request);
    const wrapUp = enums.WrapupDataIncomingMode[wrapUpMs(world) ? 'REQUIRED' : 'NOT_ALLOWED'];
    const never = 0xffffffff;
    return {
      peripheralId: world.peripheralId,
      deskSettingsMask:
        DeskSettingsMask.DESK_AVAIL_AFTER_INCOMING_MASK |
        DeskSettingsMask.DESK_SUPERVISOR_CALLS_ALLOWED_MASK |
        DeskSettingsMask.DESK_AGENT_TO_AGENT_CALLS_ALLOWED |
        DeskSettingsMask.DESK_OUTBOUND_ACCESS_PUBLIC_NET_MASK,
      wrapupDataIncomingMode: wrapUp,
      wrapupDataOutgoingMode: wrapUp,
      logoutNonActivityTime: never,
      qualityRecordingRate: never,
      ringNoAnswerTime: never,
      workModeTimer: Math.ceil(world.wrapUpSeconds),
      acdSharedLineUsage: enums.ACDSharedLineUsage.PERMITTED,
    };
  },

  AGENT_GREETING_CONTROL_REQ(world, request) {
    const agent = agentNamed(world, request);
    const action = nameOf(enums.GreetingAction, request.agentAction);
    if (!agent.phone || !action) throw Refusal.control('CF_AGENT_GREETING_CONTROL_OPERATION_FAILURE');
    if (action === 'STOP_GREETING') stopGreeting(world, agent);
    else agent.greeting = action === 'ENABLE_GREETING' ? 'on' : 'off';
  },
};
