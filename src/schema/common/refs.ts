// The types that refer to one another. Each is implemented in the file of its subject.
import type { Agent } from '../../live/model/agent.js';
import type { Call } from '../../live/model/call.js';
import type { ConfiguredCallType, MediaDomain, SkillGroup, Team } from '../../live/model/directory.js';
import type { Task } from '../../live/model/task.js';
import { builder } from './builder.js';

export const AgentType = builder.objectRef<Agent>('Agent');
export const CallType = builder.objectRef<Call>('Call');
export const TaskType = builder.objectRef<Task>('Task');
export const TeamType = builder.objectRef<Team>('Team');
export const SkillGroupType = builder.objectRef<SkillGroup>('SkillGroup');
export const MediaDomainType = builder.objectRef<MediaDomain>('MediaDomain');
export const ConfiguredCallTypeType = builder.objectRef<ConfiguredCallType>('ConfiguredCallType');
