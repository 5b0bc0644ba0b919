// What an administrator changes while the contact centre runs.
import { ScenarioError } from '../refusal.js';
import { announceInGroup } from './agent-reports.js';
import { forceOut } from './agents.js';
import { agentUpdate, skillGroupUpdate, teamEvent } from './configuration.js';
import { personAt, type Skill, SKILLS, type Team, VOICE } from './roster.js';
import { abandonTasks } from './tasks.js';
import type { Agent, World } from './world.js';

/** Cisco's reason code for an agent who is taken out of a skill group. */
const RESKILLED = 50020;

export function teamNamed({ teams }: World, teamId: string): Team {
  const team = teams.find(({ id }) => String(id) === teamId);
  if (!team) throw new ScenarioError(`The simulator has no team ${teamId}. Its teams are 5000 to ${teams.at(-1)?.id}.`);
  return team;
}

export function skillNamed(world: World, skillGroupId: string): Skill {
  const skills = [...world.groups.keys()];
  const skill = skills.find(({ id }) => String(id) === skillGroupId);
  if (skill) return skill;
  const ids = skills.map(({ id }) => id).join(', ');
  throw new ScenarioError(`The simulator has no skill group ${skillGroupId}. Its groups are ${ids}.`);
}

const hasVoice = (skills: readonly Skill[]): boolean => skills.some(({ domain }) => domain === VOICE);

export function skillsNamed(world: World, skillGroupIds: readonly string[]): Skill[] {
  const named = skillGroupIds.map((id) => skillNamed(world, id));
  if (!hasVoice(named)) throw new ScenarioError('An agent needs a voice skill group.');
  return SKILLS.filter((skill) => named.includes(skill));
}

export function addAgent(world: World, team: Team, skills: readonly Skill[]): Agent {
  const agent = world.hire(personAt(world.phones.size, team, skills));
  world.outbox.push(...agentUpdate(world, agent, 'ADD'), teamEvent(world, team, 'ADD_AGENT', [agent]));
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
  if (agent.team.supervisorId === agent.id)
    throw new ScenarioError(`Agent ${agent.id} supervises a team, and must stay.`);
  world.outbox.push(teamEvent(world, agent.team, 'REMOVE_AGENT', [agent]), ...agentUpdate(world, agent, 'DELETE'));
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
  for (const skill of agent.phone ? SKILLS : []) {
    if (before.includes(skill) !== skills.includes(skill))
      announceInGroup(world, agent, skill, skills.includes(skill) ? agent.reasonCode : RESKILLED);
  }
  world.outbox.push(...agentUpdate(world, agent, 'CHANGE'));
}

export function moveAgent(world: World, agent: Agent, team: Team): void {
  const left = agent.team;
  agent.team = team;
  world.outbox.push(teamEvent(world, left, 'REMOVE_AGENT', [agent]), teamEvent(world, team, 'ADD_AGENT', [agent]));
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
