import { EventEmitter } from 'node:events';
import type { Decoded } from '../cti/codec/codec.js';
import { NEWEST_VERSION } from '../cti/codec/limits.js';
import { TICK_MS } from './centre/scheduler.js';
import { isInterrupted } from './centre/agent-reports.js';
import { forceOut, requestState, signIn } from './centre/agents.js';
import type { DataFields } from './centre/call-data.js';
import { connectionOf, type ConnectionFields } from './centre/call-events.js';
import { type DialerRecord, reserveForDialer } from './centre/dialer.js';
import { hangUp } from './centre/legs.js';
import { resetCentre } from './centre/reset.js';
import { madeUpRoster, type Skill, VOICE } from './centre/roster.js';
import { routeCall, skillAt } from './centre/routing.js';
import * as staffing from './centre/staffing.js';
import { StagedCallers } from './centre/staged-callers.js';
import { beginTask, canTake, type TaskCourse, taskIdOf } from './centre/tasks.js';
import { Traffic } from './centre/traffic.js';
import { type Agent, World } from './centre/world.js';
import { DEFAULTS, type SimulatorOptions } from './options.js';
import { rangeOf, Refusal, ScenarioError } from './refusal.js';
import { CtiServer } from './server/cti-server.js';
import { siteFrom } from './site/read.js';
import { rosterOf } from './site/roster.js';
import { accountOf, type CallAccount, type Truth, truthOf } from './truth.js';

export interface InboundCall {
  readonly agentId: string;
  readonly skillGroupId?: string;
  /** The call data under its wire names, such as `ani` and `callVariable1`. An empty `ani` is a withheld number. */
  readonly data?: DataFields;
}

export interface InboundTask extends InboundCall {
  readonly mediaDomainId?: string;
  readonly durationSeconds?: number;
  readonly course?: TaskCourse;
}

export interface NewAgent {
  readonly teamId?: string;
  readonly skillGroupIds?: readonly string[];
}

/** The day starts this long before the simulator does, so that calls are already under way. */
const HEAD_START_MS = 60_000;
/** After a longer pause, such as a laptop's sleep, the lost time is not made up for. */
const MAX_CATCH_UP_MS = 5_000;

/** The faults that the console and the API play, under the same names. */
export const FAULTS = {
  failover: (simulator) => simulator.failOver(),
  maintenance: (simulator) => simulator.maintenance(),
  drop: (simulator) => simulator.dropSessions(),
  hang: (simulator) => simulator.setHung(true),
  recover: (simulator) => simulator.setHung(false),
  offline: (simulator) => simulator.setPeripheralOnline(false),
  online: (simulator) => simulator.setPeripheralOnline(true),
  'opc-down': (simulator) => simulator.setOpcDown(true),
  'opc-up': (simulator) => simulator.setOpcDown(false),
  busy: (simulator) => simulator.setBusy(true),
  calm: (simulator) => simulator.setBusy(false),
} satisfies Record<string, (simulator: Simulator) => unknown>;

function newWorld(options: SimulatorOptions): World {
  const start = Date.now() - HEAD_START_MS;
  if (options.site === undefined) return new World(options, madeUpRoster(options.agents ?? DEFAULTS.agents), start);
  const site = siteFrom(options.site, options.charset);
  const eccVariables = site.eccVariables ?? options.eccVariables;
  return new World({ ...options, callsPerSecond: 0, eccVariables }, rosterOf(site), start);
}

/** A CTI Server on real TCP, with a contact centre behind it. It emits `request` for each message that it accepts. */
export class Simulator extends EventEmitter<{ request: [message: Decoded] }> {
  private readonly world: World;
  private readonly traffic: Traffic;
  private readonly stagedCallers: StagedCallers;
  private readonly server: CtiServer;
  private clock?: NodeJS.Timeout;

  private constructor(options: SimulatorOptions) {
    super();
    this.world = newWorld(options);
    this.stagedCallers = new StagedCallers(this.world);
    this.traffic = new Traffic(this.world);
    this.server = new CtiServer(this.world, (message) => this.emit('request', message));
    for (let ms = 0; ms < HEAD_START_MS; ms += 1_000) this.advance(1_000);
  }

  static async start(options: SimulatorOptions = {}): Promise<Simulator> {
    const simulator = new Simulator(options);
    await simulator.server.listen().catch(async (error: unknown) => {
      await simulator.close();
      throw error;
    });
    if (!options.manualClock) simulator.startClock();
    return simulator;
  }

  /** `HOST:PORT[,HOST:PORT]`, as `--cti` takes it. */
  get address(): string {
    return this.server.sides.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : host}:${port}`).join(',');
  }

  get sessionCount(): number {
    return this.server.sides.flatMap((side) => side.sessions).length;
  }

  /** A sentence that says which agents are left to the user. */
  get invitation(): string {
    const { people, userAgents } = this.world.roster;
    const list = (field: 'id' | 'usualExtension'): string =>
      rangeOf(people.slice(0, userAgents).map((one) => one[field]));
    return `Agents ${list('id')} (extensions ${list('usualExtension')}) are yours to drive`;
  }

  /** What the faults that are in force do to a client: it gets no answers, no events, or refusals of its queries. */
  get condition(): 'hung' | 'down' | 'busy' | 'well' {
    return this.server.condition;
  }

  truth(): Truth {
    return truthOf(this.world);
  }

  account(): CallAccount {
    return accountOf(this.world);
  }

  /** Lets the contact centre's time pass at once. */
  advance(ms: number): void {
    this.act(() => this.world.scheduler.advance(ms));
  }

  /** No more calls or tasks arrive by themselves. Those under way run to their end. */
  stopTraffic(): void {
    this.traffic.stop();
  }

  /** Signs an agent in at the usual phone, and makes them available. */
  makeAvailable(agentId: string): void {
    const { world } = this;
    const agent = this.agent(agentId);
    const phone = world.phones.get(agent.usualExtension);
    this.act(() => {
      if (!agent.phone && phone) signIn(world, agent, phone);
      if (agent.state !== 'AVAILABLE') requestState(world, agent, 'AVAILABLE', 0);
    });
  }

  /** Routes a call to an agent who is signed in and has none. Returns the connection that rings. */
  inboundCall({ agentId, skillGroupId, data = {} }: InboundCall): ConnectionFields {
    const agent = this.signedIn(agentId);
    if (agent.phone?.legs.size) throw new ScenarioError(`Agent ${agentId} is on a call. Hang up first.`);
    const skill = choose(this.skillsFor(agent).filter(isVoice), skillGroupId);
    const leg = this.act(() => routeCall(this.world, agent, skill, this.callerWith(data)));
    if (!leg) throw new ScenarioError(`Agent ${agentId} has no phone.`);
    return connectionOf(leg);
  }

  /**
   * Puts a caller in a skill group's queue, to wait there for the next free agent. Without `skillGroupId`, the group is
   * the one whose route point is `dialedNumber`, or else the first. Returns the connection that rings, if one does at once.
   */
  queueCall({ skillGroupId, data = {} }: Omit<InboundCall, 'agentId'> = {}): ConnectionFields | undefined {
    const { world } = this;
    const dialled = skillAt(world, data.dialedNumber ?? '');
    const skill = choose(world.skills.filter(isVoice), skillGroupId ?? (dialled && String(dialled.id)));
    const leg = this.act(() => this.stagedCallers.add(skill, this.callerWith(data)));
    return leg && connectionOf(leg);
  }

  /** The dialer reserves an agent who has signed in for its calls. Returns the agent's connection to the reservation. */
  outboundCall({ agentId, ...customer }: DialerRecord & { readonly agentId: string }): ConnectionFields {
    const { phone, desk } = this.signedIn(agentId);
    if (!phone || !desk.takesDialerCalls)
      throw new ScenarioError(`Agent ${agentId} has not signed in with \`outbound\`.`);
    if (phone.legs.size) throw new ScenarioError(`Agent ${agentId} is on a call. Hang up first.`);
    if (!/^\d{5,20}$/.test(customer.number ?? '00000')) throw new ScenarioError('The number must be 5 to 20 digits.');
    return connectionOf(this.act(() => reserveForDialer(this.world, phone, customer)));
  }

  /** Routes a chat or an email to an agent. It then runs its course by itself. Returns the task's ID. */
  inboundTask(task: InboundTask): string {
    const { world } = this;
    const { agentId, data = {}, durationSeconds = 30, course = 'finished' } = task;
    const agent = this.signedIn(agentId);
    const skill = choose(
      this.skillsFor(agent).filter((each) => !isVoice(each)),
      task.skillGroupId,
      task.mediaDomainId,
    );
    if (!agent.skills.includes(skill))
      throw new ScenarioError(`Agent ${agentId} does not work in ${skill.domain.name}.`);
    if (isInterrupted(world, agent)) throw new ScenarioError(`Agent ${agentId} is on a call. Hang up first.`);
    if (!canTake(world, agent, skill))
      throw new ScenarioError(`Agent ${agentId} already has the limit of ${world.taskLimit(skill.domain)} such tasks.`);
    const durationMs = durationSeconds * 1000;
    return taskIdOf(this.act(() => beginTask(world, { agent, skill, course, durationMs, data: this.checked(data) })));
  }

  /** The customer on this agent's call hangs up. */
  callerHangsUp(agentId: string): void {
    const caller = [...(this.signedIn(agentId).phone?.legs ?? [])]
      .flatMap(({ call }) => call.legs)
      .find(({ kind }) => kind === 'outside');
    if (!caller) throw new ScenarioError(`Agent ${agentId} has no call with an outside party.`);
    this.act(() => hangUp(this.world, caller));
  }

  /** Signs an agent out whatever they are doing, as a supervisor can. A call on their phone goes on. */
  signOut(agentId: string): void {
    this.act(() => forceOut(this.world, this.signedIn(agentId), 0));
  }

  /** Configures one more agent, with a phone, by default in the first team and voice group. Returns the agent's ID. */
  addAgent({ teamId, skillGroupIds }: NewAgent = {}): string {
    const { world } = this;
    const team = teamId === undefined ? world.roster.teams[0] : staffing.teamNamed(world, teamId);
    const skills = skillGroupIds
      ? staffing.skillsNamed(world, skillGroupIds)
      : world.skills.filter(isVoice).slice(0, 1);
    return this.act(() => staffing.addAgent(world, team, skills)).id;
  }

  deleteAgent(agentId: string): void {
    this.act(() => staffing.deleteAgent(this.world, this.agent(agentId)));
  }

  reskillAgent(agentId: string, skillGroupIds: readonly string[]): void {
    const { world } = this;
    this.act(() => staffing.reskillAgent(world, this.agent(agentId), staffing.skillsNamed(world, skillGroupIds)));
  }

  deleteSkillGroup(skillGroupId: string): void {
    this.act(() => staffing.deleteSkillGroup(this.world, staffing.skillNamed(this.world, skillGroupId)));
  }

  moveAgent(agentId: string, teamId: string): void {
    this.act(() => staffing.moveAgent(this.world, this.agent(agentId), staffing.teamNamed(this.world, teamId)));
  }

  /** Cuts every connection without a message. */
  dropSessions(): void {
    for (const side of this.server.sides) side.dropSessions();
  }

  /** The active side stops answering and keeps its sockets open, or comes back. */
  setHung(hung: boolean): void {
    for (const side of this.server.sides) side.isHung = hung && side.isActive;
    if (!hung) this.dropSessions();
  }

  setPeripheralOnline(online: boolean): void {
    this.server.setPeripheralOnline(online);
  }

  /** Plays PGS_OPC_DOWN: the sessions stay open, and no event can be sent. */
  setOpcDown(down: boolean): void {
    this.server.setOpcDown(down);
  }

  /** Refuses every query and snapshot as an overloaded server does. Commands and events go on. */
  setBusy(busy: boolean): void {
    this.server.health.isBusy = busy;
  }

  /** The active side dies and the other takes over. */
  failOver(): Promise<void> {
    return this.server.failOver();
  }

  /** Planned maintenance: the vote, and the hand-over if it passes. Resolves to the verdict. */
  maintenance(): Promise<boolean> {
    return this.server.maintenance();
  }

  /** Plays a fault by its name on the console. */
  async play(fault: keyof typeof FAULTS): Promise<void> {
    await FAULTS[fault](this);
  }

  /** Ends every fault, call and task, empties the queues, signs every agent out, and stops the traffic for good. */
  async reset(): Promise<void> {
    await this.server.endFaults();
    this.traffic.dismissStaff();
    this.stagedCallers.clear();
    this.act(() => resetCentre(this.world));
  }

  async close(): Promise<void> {
    clearInterval(this.clock);
    await Promise.all(this.server.sides.map((side) => side.close()));
  }

  private startClock(): void {
    let last = performance.now();
    this.clock = setInterval(() => {
      const now = performance.now();
      this.advance(Math.min(now - last, MAX_CATCH_UP_MS));
      last = now;
    }, TICK_MS);
  }

  private act<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw error instanceof Refusal ? new ScenarioError(error.message) : error;
    } finally {
      this.server.flush();
    }
  }

  /** Throws for data that could not go on the wire, before it changes anything in the contact centre. */
  private checked(data: DataFields): DataFields {
    this.server
      .codecFor(NEWEST_VERSION)
      .encode('CALL_DATA_UPDATE_EVENT', { ...data, connectionDeviceId: '', newConnectionDeviceId: '' });
    return data;
  }

  private callerWith(data: DataFields): DataFields {
    return this.checked({ ...data, ani: data.ani ?? this.traffic.customer().ani });
  }

  /** Every skill group, with the agent's own first, so that one of those is the default. */
  private skillsFor({ skills }: Agent): Skill[] {
    return [...new Set([...skills, ...this.world.skills])];
  }

  private agent(agentId: string): Agent {
    const agent = this.world.agents.get(agentId);
    if (!agent) throw new ScenarioError(`The simulator has no agent ${agentId}. ${this.invitation}.`);
    return agent;
  }

  private signedIn(agentId: string): Agent {
    const agent = this.agent(agentId);
    if (!agent.phone)
      throw new ScenarioError(`Agent ${agentId} is signed out. Sign in first, at extension ${agent.usualExtension}.`);
    return agent;
  }
}

const isVoice = ({ domain }: Skill): boolean => domain === VOICE;

function choose(skills: readonly Skill[], skillGroupId?: string, mediaDomainId?: string): Skill {
  const skill = skills.find(
    ({ id, domain }) =>
      String(id) === (skillGroupId ?? String(id)) && String(domain.id) === (mediaDomainId ?? String(domain.id)),
  );
  if (skill) return skill;
  const choices = skills.map(({ id, name, domain }) => `${id} (${name}, in media domain ${domain.id})`);
  throw new ScenarioError(`No skill group fits. The choices are ${rangeOf(choices)}.`);
}
