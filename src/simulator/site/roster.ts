import { FIRST_SKILL_TARGET_ID, MEDIA, type Person, type Roster, type Skill, type Team } from '../centre/roster.js';
import type { SimulatorSite } from './schema.js';

/** The simulator's own records for a site that has been checked. */
export function rosterOf(site: SimulatorSite): Roster {
  const teams = (site.teams ?? []).map(({ id, name }): Team => ({ id, name, supervisorIds: [] }));
  const skills = (site.skillGroups ?? []).map(({ id, number = id, name, media = 'voice', routePoint }): Skill => ({
    id,
    number,
    name,
    domain: MEDIA[media],
    dialedNumber: routePoint,
  }));
  const people = site.agents.map((agent, index): Person => {
    const team = teams.find(({ id }) => id === agent.team);
    if (agent.supervisor) team?.supervisorIds.push(agent.id);
    return {
      id: agent.id,
      skillTargetId: FIRST_SKILL_TARGET_ID + index,
      firstName: agent.firstName,
      lastName: agent.lastName,
      loginName: agent.loginName ?? agent.id,
      usualExtension: agent.extension,
      team,
      skills: skills.filter(({ id }) => agent.skillGroups?.includes(id)),
    };
  });
  return { people, teams, skills, userAgents: people.length, terminals: [] };
}
