// The types that refer to one another. Each is implemented in the file of its subject.
import type { Agent } from '../../live/model/agent.js';
import type { Call } from '../../live/model/call.js';
import type { ConfiguredCallType, MediaDomain, SkillGroup, Team } from '../../live/model/directory.js';
import type { Task } from '../../live/model/task.js';
import { oncePerBuilder } from './builder.js';

export const declareRefs = oncePerBuilder((builder) => {
  const AgentType = builder.objectRef<Agent>('Agent');
  const CallType = builder.objectRef<Call>('Call');
  const TaskType = builder.objectRef<Task>('Task');
  const TeamType = builder.objectRef<Team>('Team');
  const SkillGroupType = builder.objectRef<SkillGroup>('SkillGroup');
  const MediaDomainType = builder.objectRef<MediaDomain>('MediaDomain');
  const ConfiguredCallTypeType = builder.objectRef<ConfiguredCallType>('ConfiguredCallType');

  return { AgentType, CallType, TaskType, TeamType, SkillGroupType, MediaDomainType, ConfiguredCallTypeType };
});
