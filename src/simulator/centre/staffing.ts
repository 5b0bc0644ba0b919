// What an administrator changes while the contact centre runs.
import { rangeOf, ScenarioError } from '../refusal.js';
import { announceInGroup } from './agent-reports.js';
import { forceOut } from './agents.js';
import { agentUpdate, skillGroupUpdate, teamEvent } from './configuration.js';
import { type Person, personAt, type Skill, type Team, VOICE } from './roster.js';
import { abandonTasks } from './tasks.js';
import { type Agent, isSupervisor, type World } from './world.js';

/** Cisco's reason code for an agent who is taken out of a skill group. */
const RESKILLED = 50020;

export function teamNamed({ roster: { teams } }: World, teamId: string): Team {
  const team = teams.find(({ id }) => String(id) === teamId);
  if (team) return team;
  throw new ScenarioError(
    `The simulator has no team ${teamId}. Its teams are ${rangeOf(teams.map(({ id }) => String(id)))}.`,
  );
}

export function skillNamed(world: World, skillGroupId: string): Skill {
  const { skills } = world;
  const skill = skills.find(({ id }) => String(id) === skillGroupId);
  if (skill) return skill;
  const ids = skills.map(({ id }) => id).join(', ');
  throw new ScenarioError(`The simulator has no skill group ${skillGroupId}. Its groups are ${ids}.`);
}

const hasVoice = (skills: readonly Skill[]): boolean => skills.some(({ domain }) => domain === VOICE);

export function skillsNamed(world: World, skillGroupIds: readonly string[]): Skill[] {
  const named = skillGroupIds.map((id) => skillNamed(world, id));
  if (!hasVoice(named)) throw new ScenarioError('An agent needs a voice skill group.');
  return world.skills.filter((skill) => named.includes(skill));
}

/** Makes up a person whose ID and extension nobody has. */
function newPerson(world: World, team: Team | undefined, skills: readonly Skill[]): Person {
  for (let index = world.phones.size; ; index++) {
    const person = personAt(index, team, skills);
    if (!world.agents.has(person.id) && !world.phones.has(person.usualExtension)) return person;
  }
}

function announceTeam(world: World, agent: Agent, operation: 'ADD_AGENT' | 'REMOVE_AGENT'): void {
  if (agent.team) world.outbox.push(teamEvent(world, agent.team, operation, [agent]));
}

export function addAgent(world: World, team: Team | undefined, skills: readonly Skill[]): Agent {
  const agent = world.hire(newPerson(world, team, skills));
  world.outbox.push(...agentUpdate(world, agent, 'ADD'));
  announceTeam(world, agent, 'ADD_AGENT');
  return agent;
}

function setSkills(world: World, agent: Agent, skills: readonly Skill[]): void {
  for (const { skill, members } of world.groups.values()) {
    const at = members.indexOf(agent);
    if (at >= 0 && !skills.includes(skill)) members.splice(at, 1);
    else if (at < 0 && skills.includes(skill)) members.push(agent);
  }
}

/** The sign-out follows the deletion, and a call on the agent's phone goes on. */
export function deleteAgent(world: World, agent: Agent): void {
  if (isSupervisor(agent)) throw new ScenarioError(`Agent ${agent.id} supervises a team, and must stay.`);
  announceTeam(world, agent, 'REMOVE_AGENT');
  world.outbox.push(...agentUpdate(world, agent, 'DELETE'));
  world.agents.delete(agent.id);
  setSkills(world, agent, []);
  forceOut(world, agent, 0);
}

export function reskillAgent(world: World, agent: Agent, skills: readonly Skill[]): void {
  const before = agent.skills;
  if ([...agent.tasks].some(({ skill }) => !skills.includes(skill)))
    throw new ScenarioError(`Agent ${agent.id} has a task in a skill group that would be taken away.`);
  setSkills(world, agent, skills);
  agent.skills = skills;
  for (const skill of agent.phone ? world.roster.skills : []) {
    if (before.includes(skill) !== skills.includes(skill))
      announceInGroup(world, agent, skill, skills.includes(skill) ? agent.reasonCode : RESKILLED);
  }
  world.outbox.push(...agentUpdate(world, agent, 'CHANGE'));
}

export function moveAgent(world: World, agent: Agent, team: Team): void {
  announceTeam(world, agent, 'REMOVE_AGENT');
  agent.team = team;
  announceTeam(world, agent, 'ADD_AGENT');
}

/** The group's tasks end, and its members leave it. Its calls go on. */
export function deleteSkillGroup(world: World, skill: Skill): void {
  const members = [...(world.groups.get(skill)?.members ?? [])];
  const otherSkillsOf = ({ skills }: Agent): Skill[] => skills.filter((other) => other !== skill);
  const stranded = members.find((agent) => !hasVoice(otherSkillsOf(agent)));
  if (stranded) throw new ScenarioError(`Agent ${stranded.id} would be left with no voice skill group.`);
  abandonTasks(
    world,
    [...world.tasks].filter((task) => task.skill === skill),
  );
  for (const agent of members) reskillAgent(world, agent, otherSkillsOf(agent));
  world.groups.delete(skill);
  world.outbox.push(...skillGroupUpdate(world, skill, 'DELETE'));
}
