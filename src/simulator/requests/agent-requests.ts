import { enums, masks, nameOf } from '../../cti/values/index.js';
import { agentReport, skillGroupStateOf, stateCode } from '../centre/agent-reports.js';
import { requestState, signIn, signOut, wrapUpMs } from '../centre/agents.js';
import { stopGreeting } from '../centre/greetings.js';
import { DOMAINS, VOICE } from '../centre/roster.js';
import { agentStatistics, skillGroupStatistics } from '../centre/statistics.js';
import { Refusal } from '../refusal.js';
import { agentNamed, agentOrNobody, type Handlers, phoneAt } from './handler.js';

const { DeskSettingsMask } = masks;
const PLAIN_STATES = ['NOT_READY', 'AVAILABLE', 'WORK_READY', 'WORK_NOT_READY'] as const;

export const agentRequests: Handlers = {
  SET_AGENT_STATE_REQ(world, request) {
    const { agentState, agentId, agentPassword, agentInstrument, eventReasonCode } = request;
    const name = nameOf(enums.AgentState, agentState);
    const isSignInOrOut = name === 'AGENT_STATE_LOGIN' || name === 'AGENT_STATE_LOGOUT';
    const lacksPassword = agentPassword === undefined && request.ssoEnabled !== enums.SSOEnabled.SSO_ENABLED;
    if (isSignInOrOut && (!agentId || lacksPassword)) throw Refusal.status('E_CTI_REQUIRED_DATA_MISSING');

    const agent = agentNamed(world, request);
    if (name === 'AGENT_STATE_LOGIN') {
      const expected = world.options.agentPassword;
      if (expected !== undefined && agentPassword !== expected) throw Refusal.control('CF_INVALID_PASSWORD_SPECIFIED');
      return signIn(world, agent, phoneAt(world, agentInstrument));
    }
    if (agent.phone && agent.phone.extension !== agentInstrument) throw Refusal.status('E_CTI_INCONSISTENT_AGENT_DATA');
    if (name === 'AGENT_STATE_LOGOUT') return signOut(world, agent, eventReasonCode);
    const state = PLAIN_STATES.find((plain) => stateCode(plain) === agentState);
    if (!state) throw Refusal.control('CF_VALUE_OUT_OF_RANGE', 10108);
    requestState(world, agent, state, eventReasonCode);
  },

  QUERY_AGENT_STATE_REQ(world, request) {
    const domain = request.mrdId ? DOMAINS.find(({ id }) => id === request.mrdId) : VOICE;
    if (!domain) throw Refusal.status('E_CTI_INVALID_MR_DOMAIN');
    const agent = agentOrNobody(world, request);
    if (!agent) return { agentState: stateCode('LOGOUT'), mrdId: domain.id, departmentId: -1 };
    const report = agentReport(agent, domain);
    const skills = agent.skills.filter((skill) => skill.domain === domain);
    return {
      ...report,
      skillGroups: skills.map((skill) => ({
        skillGroupNumber: skill.number,
        skillGroupId: skill.id,
        skillGroupPriority: 0,
        skillGroupState: skillGroupStateOf(agent, skill),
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
      workModeTimer: Math.round(wrapUpMs(world) / 1000),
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
