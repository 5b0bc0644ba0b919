import type { Agent } from './agent.js';
import { type Call, isOver, seatsOf } from './call.js';
import type { AgentChange, Change, DirectoryChange } from './changes.js';
import type { ConfiguredCallType, MediaDomain, SkillGroup, Team, Terminal } from './directory.js';
import { Table } from './table.js';
import type { Task } from './task.js';

/** The server accepts wrap-up data for two minutes after a call ends. */
export const KEEP_ENDED_MS = 120_000;
const MAX_ENDED = 50_000;
/** Long enough for an agent who is deleted in mid-call to finish it and be signed out. */
const KEEP_DELETED_MS = 3_600_000;

export const routerKeyOf = ({ routerCallKey: key }: Pick<Call, 'routerCallKey'>): string | undefined =>
  key && `${key.day}_${key.callId}`;

/** The contact centre as it is now. It changes through `apply` alone, so equal changes give equal stores. */
export class Store {
  readonly agents = new Table<Agent, 'extension' | 'skillTarget' | 'team' | 'skillNumber' | 'loginName'>({
    loginName: (agent) => [agent.loginName?.toLowerCase()],
    extension: (agent) => [agent.extension],
    skillTarget: (agent) => [agent.skillTargetId],
    team: (agent) => [agent.teamId],
    skillNumber: (agent) => agent.skillGroupNumbers,
  });
  /** Late events about these do not bring them back. */
  readonly deletedAgents = new Table<{ readonly id: string; readonly endedAt: number }>();
  readonly calls = new Table<
    Call,
    'number' | 'routerKey' | 'extension' | 'agent' | 'consultFor' | 'leftByAgent' | 'leftByExtension'
  >({
    number: (call) => [call.connectionCallId],
    routerKey: (call) => [routerKeyOf(call)],
    extension: (call) => call.parties.map((party) => party.extension),
    agent: (call) => seatsOf(call).map((seat) => seat.agentId),
    consultFor: (call) => [call.consultFor?.callId],
    leftByAgent: (call) => call.history.map((stay) => (stay.wrapsUp ? stay.agentId : undefined)),
    leftByExtension: (call) => call.history.map((stay) => (stay.wrapsUp ? stay.extension : undefined)),
  });
  readonly endedCalls = new Table<Call, 'number' | 'agent' | 'extension' | 'phase'>({
    number: (call) => [call.connectionCallId],
    agent: (call) => call.history.map((seat) => seat.agentId),
    extension: (call) => call.history.map((seat) => seat.extension),
    phase: (call) => [call.phase === 'cleared' ? call.phase : undefined],
  });
  readonly tasks = new Table<Task, 'agent'>({ agent: (task) => [task.agentId] });
  readonly endedTasks = new Table<Task>();
  readonly skillGroups = new Table<SkillGroup, 'number' | 'precisionQueue'>({
    number: (group) => [group.number],
    precisionQueue: (group) => [group.precisionQueue?.id],
  });
  readonly teams = new Table<Team>();
  readonly callTypes = new Table<ConfiguredCallType>();
  readonly mediaDomains = new Table<MediaDomain>();
  readonly terminals = new Table<Terminal, 'extension'>({ extension: (terminal) => terminal.extensions });
  private prunedAt = 0;

  call(id: string | undefined): Call | undefined {
    return this.calls.get(id) ?? this.endedCalls.get(id);
  }

  task(id: string | undefined): Task | undefined {
    return this.tasks.get(id) ?? this.endedTasks.get(id);
  }

  /** The agent who signed in at this phone last. */
  agentAt(extension: string | undefined): Agent | undefined {
    return this.agents.by('extension', extension).at(-1);
  }

  agentNamed(loginName: string): Agent | undefined {
    return this.agents.by('loginName', loginName.toLowerCase())[0];
  }

  apply(change: Change, at: number): void {
    if (change.topic === 'agent') this.applyAgent(change, at);
    else if (change.topic === 'call') file(change.item, isOver(change.item), this.calls, this.endedCalls);
    else if (change.topic === 'task' && change.item)
      file(change.item, change.item.state === 'ENDED', this.tasks, this.endedTasks);
    else if (change.topic === 'directory') this.applyDirectory(change);
    else if (change.topic === 'terminal' && change.item) this.terminals.put(change.item);
    else if (change.topic === 'terminal') this.terminals.delete(change.id);
    this.prune(at);
  }

  /** Forgets what ended too long ago. Does the work once a second at most. */
  prune(now: number): void {
    if (Math.abs(now - this.prunedAt) < 1_000) return;
    this.prunedAt = now;
    for (const table of [this.endedCalls, this.endedTasks, this.deletedAgents]) {
      const keepMs = table === this.deletedAgents ? KEEP_DELETED_MS : KEEP_ENDED_MS;
      for (const { id, endedAt = 0 } of table.all()) {
        if (now - endedAt < keepMs && table.size <= MAX_ENDED) break;
        table.delete(id);
      }
    }
  }

  private applyAgent({ kind, item }: AgentChange, at: number): void {
    this.deletedAgents.delete(item.id);
    if (kind === 'CHANGED') return this.agents.put(item);
    this.agents.delete(item.id);
    if (item.configured) this.deletedAgents.put({ id: item.id, endedAt: at });
  }

  private applyDirectory({ table, id, item }: DirectoryChange): void {
    const records = this[table] as Table<NonNullable<typeof item>>;
    if (item) records.put(item);
    else records.delete(id);
  }
}

type Shelf<R> = Pick<Table<R & { id: string }>, 'put' | 'delete'>;

function file<R extends { id: string }>(record: R, ended: boolean, current: Shelf<R>, past: Shelf<R>): void {
  (ended ? current : past).delete(record.id);
  (ended ? past : current).put(record);
}
