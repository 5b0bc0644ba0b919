import { type Agent, isIdle } from './agent.js';
import { type Call, type Contact, isOver, routerKeyOf, seatsOf } from './call.js';
import type { AgentChange, CallChange, Change, DirectoryChange } from './changes.js';
import { contactForKey } from './contact/across-calls.js';
import type { ConfiguredCallType, MediaDomain, SkillGroup, Team, Terminal } from './directory.js';
import { EndedTable } from './ended-table.js';
import { type LastCall, lastCallsAfter, UNKNOWN_CALL } from './last-call.js';
import { Table } from './table.js';
import type { Task } from './task.js';

/** By default, the server accepts wrap-up data for two minutes after a call ends. */
export const KEEP_ENDED_MS = 120_000;
/** Long enough for a deleted agent to finish a call and be signed out, and for a transferred customer to queue. */
const KEEP_LONG_MS = 3_600_000;

/** The contact centre as it is now. It changes through `apply` alone, so equal changes give equal stores. */
export class Store {
  readonly agents = new Table<Agent, 'extension' | 'skillTarget' | 'team' | 'loginName'>({
    loginName: (agent) => [agent.loginName?.toLowerCase()],
    extension: (agent) => [agent.extension],
    skillTarget: (agent) => [agent.skillTargetId],
    team: (agent) => [agent.teamId],
  });
  /** Deleted agents are remembered, so that a late event does not bring them back. */
  readonly deletedAgents = new EndedTable<{ readonly id: string; readonly endedAt: number }>(KEEP_LONG_MS);
  readonly calls = new Table<Call, 'number' | 'routerKey' | 'extension' | 'agent' | 'consultFor'>({
    number: (call) => [call.connectionCallId],
    routerKey: (call) => [routerKeyOf(call)],
    extension: (call) => call.parties.map((party) => party.extension),
    agent: (call) => seatsOf(call).map((seat) => seat.agentId),
    consultFor: (call) => [call.consultFor?.callId],
  });
  readonly endedCalls: EndedTable<Call, 'number' | 'agent' | 'extension' | 'phase'>;
  /** By router key, the customer of the calls that have it. A transferred customer can queue for long between two. */
  readonly routedContacts = new EndedTable<{
    readonly id: string;
    readonly contact: Contact;
    readonly endedAt: number;
  }>(KEEP_LONG_MS);
  readonly lastCalls = new Table<LastCall, 'call'>({ call: (last) => [last.callId] });
  readonly tasks = new Table<Task, 'agent'>({ agent: (task) => [task.agentId] });
  readonly endedTasks: EndedTable<Task>;
  readonly skillGroups = new Table<SkillGroup, 'number' | 'precisionQueue'>({
    number: (group) => [group.number],
    precisionQueue: (group) => [group.precisionQueue?.id],
  });
  readonly teams = new Table<Team>();
  readonly callTypes = new Table<ConfiguredCallType>();
  readonly mediaDomains = new Table<MediaDomain>();
  readonly terminals = new Table<Terminal, 'extension'>({ extension: (terminal) => terminal.extensions });
  private prunedAt = 0;

  /** `maxEndedBytes` is for the ended calls. The ended tasks get a quarter as much again. */
  constructor(readonly maxEndedBytes = Infinity) {
    this.endedCalls = new EndedTable(KEEP_ENDED_MS, maxEndedBytes, {
      number: (call) => [call.connectionCallId],
      agent: (call) => call.history.map((seat) => seat.agentId),
      extension: (call) => call.history.map((seat) => seat.extension),
      phase: (call) => [call.phase === 'cleared' ? call.phase : undefined],
    });
    this.endedTasks = new EndedTable(KEEP_ENDED_MS, maxEndedBytes / 4);
  }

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
    else if (change.topic === 'call') this.applyCall(change, at);
    else if (change.topic === 'task' && change.item)
      putByStatus(change.item, change.item.state === 'ENDED', this.tasks, this.endedTasks);
    else if (change.topic === 'directory') this.applyDirectory(change);
    else if (change.topic === 'terminal' && change.item) this.terminals.put(change.item);
    else if (change.topic === 'terminal') this.terminals.delete(change.id);
    this.prune(at);
  }

  /** Forgets old records. It checks their ages once a second at most, but acts at once if a table is too large. */
  prune(now: number): void {
    if (Math.abs(now - this.prunedAt) < 1_000 && !this.endedCalls.isTooLarge && !this.endedTasks.isTooLarge) return;
    this.prunedAt = now;
    this.endedCalls.prune(now, (id) => this.forgetCall(id));
    for (const table of [this.endedTasks, this.deletedAgents, this.routedContacts]) table.prune(now);
  }

  /** A call is kept for as long as an agent may be wrapping it up. */
  private forgetCall(id: string): void {
    const entries = this.lastCalls.by('call', id);
    if (entries.some((last) => !isIdle(this.agents.get(last.id)))) return;
    for (const last of entries) this.lastCalls.delete(last.id);
    this.endedCalls.delete(id);
  }

  private applyCall(change: CallChange, at: number): void {
    const { item: call } = change;
    for (const last of lastCallsAfter(this, change)) this.lastCalls.put(last);
    putByStatus(call, isOver(call), this.calls, this.endedCalls);

    const id = routerKeyOf(call);
    const contact = contactForKey(call, this.routedContacts.get(id)?.contact);
    if (!id || contact === 'unchanged') return;
    // An entry is put afresh, since the oldest entries must come first.
    this.routedContacts.delete(id);
    if (contact !== 'none') this.routedContacts.put({ id, contact, endedAt: at });
  }

  private applyAgent({ kind, item, renamedTo, mayHaveUnseenCalls }: AgentChange, at: number): void {
    const last = this.lastCalls.get(item.id);
    if (last && renamedTo) this.lastCalls.put({ ...last, id: renamedTo });
    else if (last?.isForCustomer && isIdle(item)) this.lastCalls.put({ ...last, isForCustomer: false });
    if (mayHaveUnseenCalls) this.lastCalls.put({ id: item.id, callId: UNKNOWN_CALL, isForCustomer: false });
    else if (kind === 'REMOVED' && last?.callId === UNKNOWN_CALL) this.lastCalls.delete(item.id);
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

type WritableTable<R> = Pick<Table<R & { id: string }>, 'put' | 'delete'>;

function putByStatus<R extends { id: string }>(
  record: R,
  ended: boolean,
  current: WritableTable<R>,
  past: WritableTable<R>,
): void {
  (ended ? current : past).delete(record.id);
  (ended ? past : current).put(record);
}
