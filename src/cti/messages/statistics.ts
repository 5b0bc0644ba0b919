import { AGENT_COUNTERS, QUEUE_COUNTERS, SKILL_GROUP_GAUGES, WORK_COUNTERS } from './counter-names.js';
import { counters, uint } from './fields.js';
import type { Layouts } from './layout.js';
import { agent, request } from './field-groups.js';

export const statisticMessages = {
  QUERY_AGENT_STATISTICS_REQ: { type: 112, sender: 'client', fixed: request, floating: agent },
  QUERY_AGENT_STATISTICS_CONF: {
    type: 113,
    sender: 'server',
    fixed: { ...request, ...counters(AGENT_COUNTERS, 'Session'), ...counters(AGENT_COUNTERS, 'Today') },
    floating: agent,
  },
  QUERY_SKILL_GROUP_STATISTICS_REQ: {
    type: 114,
    sender: 'client',
    fixed: {
      ...request,
      skillGroupNumber: uint({ null: 'NULL_SKILL_GROUP' }),
      skillGroupId: uint({ null: 'NULL_SKILL_GROUP' }),
    },
  },
  QUERY_SKILL_GROUP_STATISTICS_CONF: {
    type: 115,
    sender: 'server',
    fixed: {
      ...request,
      skillGroupNumber: uint({ null: 'NULL_SKILL_GROUP' }),
      skillGroupId: uint({ null: 'NULL_SKILL_GROUP' }),
      ...counters(SKILL_GROUP_GAUGES, ''),
      ...counters(WORK_COUNTERS, 'To5'),
      ...counters(QUEUE_COUNTERS, '5'),
      ...counters(WORK_COUNTERS, 'ToHalf'),
      ...counters(QUEUE_COUNTERS, 'Half'),
      ...counters(WORK_COUNTERS, 'Today'),
      ...counters(QUEUE_COUNTERS, 'Today'),
    },
  },
} as const satisfies Layouts;
