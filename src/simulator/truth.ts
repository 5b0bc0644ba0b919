import { isWithCustomer, visitOf, wasConnected, wrapUpPartOf } from './centre/account.js';
import { isWrappingUp } from './centre/agents.js';
import { taskIdOf } from './centre/tasks.js';
import type {
  CallData,
  Direction,
  LegState,
  Outcome,
  Part,
  Task,
  TaskState,
  VoiceState,
  World,
} from './centre/world.js';

/** One agent's time on one call. */
interface PartTruth {
  readonly id: number;
  readonly agentId: string;
  /** The same for all the calls of one customer. Undefined for a conversation that has none. */
  readonly contact?: number;
  readonly direction?: Direction;
  readonly customerNumber?: string;
  /** What the agent is doing for this call now, if anything. */
  readonly phase?: 'ring' | 'talk' | 'hold' | 'wrapUp';
  /** Undefined while the agent is on the call. */
  readonly outcome?: Outcome;
  readonly isHandled: boolean;
  readonly note?: string;
}

/** One task's time with its agent. */
interface TaskTruth {
  readonly id: string;
  readonly agentId: string;
  readonly mediaDomainId: string;
  /** The states that it has had with its agent. The last is the present one. */
  readonly states: Task['state'][];
  /** False for a task that an application started without the router. */
  readonly isRouted: boolean;
  /** True if its agent has had no other task in the same domain beside it. */
  readonly wasAlone: boolean;
}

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
    /** A consultation has those of the call that it is for. */
    direction?: Direction;
    customerNumber?: string;
  }[];
  readonly tasks: { id: string; agentId?: string; mediaDomainId: string; state: TaskState }[];
}

/** What has really happened to the latest agents and customers, for a test to compare records and screen pops with. */
export interface CallAccount {
  /** The oldest comes first. */
  readonly parts: PartTruth[];
  /** The oldest comes first. */
  readonly tasks: TaskTruth[];
  /** Each time that a customer reached an agent. One contact can be listed several times, and is due one screen pop. */
  readonly pops: { agentId: string; contact: number; customerNumber?: string }[];
  /** What each agent is doing now. Only NOT_READY and LOGOUT can have a reason. */
  readonly states: { agentId: string; state: VoiceState; reasonCode?: number }[];
}

const variablesOf = ({ texts }: CallData): Record<number, string> =>
  Object.fromEntries(
    Object.entries(texts).flatMap(([name, value]) =>
      value && name.startsWith('callVariable') ? [[Number(name.slice('callVariable'.length)), value]] : [],
    ),
  );

function phaseOf(part: Part): PartTruth['phase'] {
  const { agent, leg, ending } = part;
  if (ending) return isWrappingUp(agent) && wrapUpPartOf(agent) === part ? 'wrapUp' : undefined;
  if (leg.state === 'FAIL') return undefined;
  if (leg.state === 'HOLD') return 'hold';
  return leg.state === 'CONNECT' && leg.call.answered ? 'talk' : 'ring';
}

function partTruth(part: Part): PartTruth {
  const { id, agent, leg, ending, isRouted, note } = part;
  const visit = visitOf(part);
  const isOnlyConsulted = ending ? ending.wasConsulted : leg.call.isConsultation;
  return {
    id,
    agentId: agent.id,
    contact: isWithCustomer(visit) ? visit.id : undefined,
    direction: isOnlyConsulted ? 'INTERNAL' : visit?.direction,
    customerNumber: isOnlyConsulted ? undefined : visit?.number,
    phase: phaseOf(part),
    outcome: ending?.outcome,
    isHandled: isRouted && wasConnected(ending?.outcome),
    note,
  };
}

export const accountOf = (world: World): CallAccount => ({
  parts: world.parts.map(partTruth),
  tasks: world.latestTasks.map((task) => ({
    id: taskIdOf(task),
    agentId: task.agent.id,
    mediaDomainId: String(task.skill.domain.id),
    states: [...task.states],
    isRouted: task.isRouted,
    wasAlone: task.wasAlone,
  })),
  pops: world.pops.map(({ agent, visit }) => ({
    agentId: agent.id,
    contact: visit.id,
    customerNumber: visit.number,
  })),
  states: [...world.agents.values()].map(({ id, state, stateReason }) => ({
    agentId: id,
    state,
    reasonCode: ((state === 'NOT_READY' || state === 'LOGOUT') && stateReason) || undefined,
  })),
});

export const truthOf = (world: World): Truth => ({
  agents: [...world.agents.values()].map(({ id, team, state, phone }) => ({
    id,
    teamId: team ? String(team.id) : '',
    state,
    extension: phone?.extension,
  })),
  skillGroupIds: Object.fromEntries(
    [...world.agents.values()].map(({ id, skills }) => [id, skills.map((skill) => String(skill.id))]),
  ),
  calls: [...world.calls].map(({ number, data, legs, visit }) => ({
    connectionCallId: number,
    ani: data.texts.ani,
    variables: variablesOf(data),
    namedVariables: Object.fromEntries([...data.ecc].flatMap(([name, { value }]) => (value ? [[name, value]] : []))),
    parties: legs.flatMap(({ device, state }) => (device ? { device, state } : [])),
    extensions: legs.flatMap(({ phone }) => phone?.extension ?? []),
    direction: visit?.direction,
    customerNumber: visit?.number,
  })),
  tasks: [...world.tasks].map((task) => ({
    id: taskIdOf(task),
    agentId: task.agent.id,
    mediaDomainId: String(task.skill.domain.id),
    state: task.state as TaskState,
  })),
});
