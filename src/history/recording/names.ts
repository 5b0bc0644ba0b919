import type { Store } from '../../live/model/store.js';
import type { CallRecord } from '../records.js';

export type Names = Pick<CallRecord, 'agentName' | 'teamName' | 'skillGroupName'>;

/** A record keeps the names as they are now, since it outlasts the agents, teams and skill groups that it is about. */
export function namesOf(
  { agents, teams, skillGroups }: Store,
  { agentId, teamId, skillGroupId }: Pick<CallRecord, 'agentId' | 'teamId' | 'skillGroupId'>,
): Names {
  const agent = agents.get(agentId);
  return {
    agentName: [agent?.firstName, agent?.lastName].filter(Boolean).join(' ') || null,
    teamName: teams.get(teamId ?? undefined)?.name ?? null,
    skillGroupName: skillGroups.get(skillGroupId ?? undefined)?.name ?? null,
  };
}
