import { taskIdOf } from './centre/tasks.js';
import type { CallData, LegState, Task, VoiceState, World } from './centre/world.js';

/** What is really going on in the simulator, for a test to compare a client's view with. */
export interface Truth {
  readonly agents: { id: string; teamId: string; state: VoiceState; extension?: string }[];
  /** By agent ID. */
  readonly skillGroupIds: Record<string, string[]>;
  readonly calls: {
    connectionCallId: number;
    ani?: string;
    variables: Record<number, string>;
    namedVariables: Record<string, string>;
    /** A caller whose number is withheld is left out. */
    parties: { device: string; state: LegState }[];
    /** The phones whose own call this is. A monitored agent's is not among them. */
    extensions: string[];
  }[];
  readonly tasks: { id: string; agentId?: string; mediaDomainId: string; state: Task['state'] }[];
}

const variablesOf = ({ texts }: CallData): Record<number, string> =>
  Object.fromEntries(
    Object.entries(texts).flatMap(([name, value]) =>
      value && name.startsWith('callVariable') ? [[Number(name.slice('callVariable'.length)), value]] : [],
    ),
  );

export const truthOf = (world: World): Truth => ({
  agents: [...world.agents.values()].map(({ id, team, state, phone }) => ({
    id,
    teamId: String(team.id),
    state,
    extension: phone?.extension,
  })),
  skillGroupIds: Object.fromEntries(
    [...world.agents.values()].map(({ id, skills }) => [id, skills.map((skill) => String(skill.id))]),
  ),
  calls: [...world.calls].map(({ number, data, legs }) => ({
    connectionCallId: number,
    ani: data.texts.ani,
    variables: variablesOf(data),
    namedVariables: Object.fromEntries([...data.ecc].flatMap(([name, { value }]) => (value ? [[name, value]] : []))),
    parties: legs.flatMap(({ device, state }) => (device ? { device, state } : [])),
    extensions: legs.flatMap(({ phone }) => phone?.extension ?? []),
  })),
  tasks: [...world.tasks].map((task) => ({
    id: taskIdOf(task),
    agentId: task.agent?.id,
    mediaDomainId: String(task.skill.domain.id),
    state: task.state,
  })),
});
