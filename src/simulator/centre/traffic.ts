import { enums } from '../../cti/values/index.js';
import { DEFAULTS, type SimulatorOptions } from '../options.js';
import { Refusal } from '../refusal.js';
import { requestState, signIn } from './agents.js';
import type { DataFields } from './call-data.js';
import { answer, hold, makeCall, retrieve, setData } from './calls.js';
import { joinDirectly } from './blind-transfers.js';
import { consult, joinConsulted } from './consultations.js';
import { DIALER_MODES, reserveForDialer } from './dialer.js';
import { clearCall, hangUp, isLive, isTalking } from './legs.js';
import { Random } from './random.js';
import { Queues } from './queues.js';
import { type Skill, TASK_SKILLS, VOICE, VOICE_SKILLS } from './roster.js';
import { ringOut, routeCall, routeFor } from './routing.js';
import { supervise } from './supervision.js';
import { beginTask, canTake, type TaskCourse } from './tasks.js';
import { dialWhileHolding, directCall, liftHandset } from './unrouted-calls.js';
import type { Agent, Call, Group, Leg, World } from './world.js';

const OUTSIDE_ANSWER_MS = 1_000;
const IDLE_BEFORE_DIALER_MS = 2_000;
const OCCUPANCY = 0.8;
export const TOPICS = ['New order', 'Late delivery', 'Invoice query', 'Change of address', 'Refund', 'Upgrade'];
/** A course is listed several times to make it likelier. */
const COURSES: readonly TaskCourse[] = [
  ...Array<TaskCourse>(10).fill('finished'),
  ...Array<TaskCourse>(6).fill('paused'),
  'no-wrap-up',
  'timed-out',
  'aborted',
  'unrouted',
];
const TIERS = ['Standard', 'Standard', 'Silver', 'Gold'];

/** 555-0100 to 555-0199 are set aside for fiction in every area code. */
export const madeUpNumber = (random: Random): string =>
  `${200 + Math.floor(random.between(0, 700))}55501${random.digits(2)}`;

export interface Pace {
  /** The mean time from one of an agent's calls to the next. */
  readonly cycleMs: number;
  readonly talkMs: number;
  readonly wrapUpMs: number;
}

/** The mean talk time is fitted to the rate of calls, so that the staff are busy but keep up. */
export function paceOf(options: SimulatorOptions, staff: number): Pace {
  const { callsPerSecond = DEFAULTS.callsPerSecond, wrapUpSeconds = DEFAULTS.wrapUpSeconds } = options;
  const cycleMs = (1000 * staff) / callsPerSecond;
  const wrapUpMs = wrapUpSeconds * 1000;
  return { cycleMs, wrapUpMs, talkMs: Math.min(120_000, Math.max(500, (OCCUPANCY * cycleMs - wrapUpMs) * 0.75)) };
}

/** The square favours the first reasons of the list. */
export const madeUpReason = (random: Random, reasons: readonly string[]): string | undefined =>
  reasons[Math.floor(random.next() ** 2 * reasons.length)];

/** The made-up customers and agents who keep the contact centre in motion. */
export class Traffic {
  private readonly random: Random;
  private readonly staff: Set<Agent>;
  private readonly callsPerSecond: number;
  private readonly talkMs: number;
  private readonly nextToTry = new Map<Group, number>();
  private readonly queues: Queues;
  private stopped = false;

  constructor(private readonly world: World) {
    const { seed = DEFAULTS.seed, callsPerSecond = DEFAULTS.callsPerSecond, activeAgents } = world.options;
    const others = [...world.agents.values()].slice(world.roster.userAgents);
    this.random = new Random(seed);
    this.callsPerSecond = callsPerSecond;
    this.staff = new Set(others.slice(0, activeAgents ?? Math.ceil(others.length * 0.9)));
    this.talkMs = paceOf(world.options, this.staff.size).talkMs;

    this.queues = new Queues(world, (group) => this.route(group));
    world.onRing = (leg) => this.onRing(leg);
    for (const agent of this.staff) {
      const phone = world.phones.get(agent.usualExtension);
      if (phone) signIn(world, agent, phone);
      requestState(world, agent, 'AVAILABLE', 0);
    }
    if (!callsPerSecond) return;
    this.atRandom(callsPerSecond, () => this.arrive(VOICE_SKILLS));
    this.atRandom(callsPerSecond / 8, () => this.arrive(TASK_SKILLS));
    this.atRandom(callsPerSecond / 15, () => this.takeBreak());
    this.routeWaiting();
    this.runCampaigns([...world.agents.values()].slice(0, world.roster.userAgents));
  }

  /** No new work arrives. What is under way runs to its end. */
  stop(): void {
    this.stopped = true;
  }

  /** As `stop`, and the staff no longer answer by themselves, so that a user can drive any agent. */
  dismissStaff(): void {
    this.stop();
    this.staff.clear();
  }

  customer(): DataFields {
    const { random } = this;
    return {
      ani: madeUpNumber(random),
      callVariable1: `ACC-${random.digits(6)}`,
      callVariable2: random.pick(TOPICS),
      namedVariables: this.world.options.eccVariables ? [] : [{ name: 'user.tier', value: random.pick(TIERS) ?? '' }],
    };
  }

  /** Schedules a step. It is dropped if it is refused, since a client may have changed the call meanwhile. */
  private later(ms: number, step: () => unknown): void {
    this.world.scheduler.after(ms, () => {
      try {
        step();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
      }
    });
  }

  private atRandom(perSecond: number, step: () => void): void {
    const everyMs = 100;
    const round = (): void => {
      if (this.stopped) return;
      // The gaps between arrivals are exponential, as in a Poisson process.
      for (let at = this.gap(perSecond); at < everyMs; at += this.gap(perSecond)) this.later(at, step);
      this.later(everyMs, round);
    };
    round();
  }

  private gap(perSecond: number): number {
    return (-Math.log(1 - this.random.next()) * 1000) / perSecond;
  }

  private arrive(skills: readonly Skill[]): void {
    const skill = this.random.pick(skills);
    const group = skill && this.world.groups.get(skill);
    if (group) this.queues.add(group);
  }

  /** The modes take turns, so that a user soon meets each. */
  private runCampaigns(agents: readonly Agent[], turn = 0): void {
    if (this.stopped) return;
    const isFree = ({ desk, state, since, phone }: Agent): boolean =>
      desk.takesDialerCalls === true &&
      state === 'AVAILABLE' &&
      !phone?.legs.size &&
      this.world.now - since >= IDLE_BEFORE_DIALER_MS;
    const phone = agents.find(isFree)?.phone;
    this.later(500, () => this.runCampaigns(agents, phone ? turn + 1 : turn));
    if (phone) reserveForDialer(this.world, phone, { mode: DIALER_MODES[turn % DIALER_MODES.length] });
  }

  private routeWaiting(): void {
    if (this.stopped) return this.queues.clear();
    this.queues.routeWaiting();
    this.later(200, () => this.routeWaiting());
  }

  /** Gives a call or a task to a free member of the group. Returns false if there is none. */
  private route(group: Group): boolean {
    if (group.skill.domain !== VOICE) return this.routeTask(group);
    const agent = this.nextAgent(group, ({ state }) => state === 'AVAILABLE');
    if (!agent) return false;
    const withheld = this.random.chance(0.05) && { ani: undefined };
    routeCall(this.world, agent, group.skill, { ...this.customer(), ...withheld }, this.random.chance(0.02));
    return true;
  }

  /** Takes the group's members in turn. */
  private nextAgent(group: Group | undefined, isFree: (agent: Agent) => boolean): Agent | undefined {
    if (!group) return undefined;
    const start = this.nextToTry.get(group) ?? 0;
    for (let tried = 0; tried < group.members.length; tried++) {
      const index = (start + tried) % group.members.length;
      const agent = group.members[index];
      if (!agent || !isFree(agent) || !this.staff.has(agent)) continue;
      this.nextToTry.set(group, index + 1);
      return agent;
    }
    return undefined;
  }

  private freeColleague(): Agent | undefined {
    const skill = this.random.pick(VOICE_SKILLS);
    return this.nextAgent(skill && this.world.groups.get(skill), ({ state }) => state === 'AVAILABLE');
  }

  private onRing(leg: Leg): void {
    const agent = leg.phone?.agent;
    // A call-by-call mobile agent answers on the phone itself, and not through a command.
    if (agent?.desk.mobile?.isNailed === false)
      return this.later(OUTSIDE_ANSWER_MS, () => isLive(leg) && answer(this.world, leg));
    if (leg.phone && !(agent && this.staff.has(agent))) return;
    this.later(agent ? this.random.between(0.3, 1) * Math.min(4_000, this.talkMs / 8) : OUTSIDE_ANSWER_MS, () => {
      if (!isLive(leg)) return;
      const mayRingOut = agent && this.callsPerSecond && !leg.call.answered && leg.call.legs[0]?.isCustomer;
      if (mayRingOut && this.random.chance(0.03)) return this.ringOut(leg, agent);
      answer(this.world, leg);
      if (agent && this.callsPerSecond) this.talk(leg);
    });
  }

  private ringOut(leg: Leg, agent: Agent): void {
    ringOut(this.world, leg, (next) => this.staff.has(next));
    this.returnToWork(agent);
  }

  private talk(leg: Leg): void {
    const { world, random } = this;
    const length = this.talkMs * random.between(0.4, 1.6);
    const at = (share: number, step: () => unknown): void => this.later(length * share, () => isLive(leg) && step());
    const roll = leg.call.skill ? random.next() : 1;
    if (roll < 0.15) {
      at(0.3, () => hold(world, leg));
      at(0.6, () => retrieve(world, leg));
    } else if (roll < 0.22) at(0.3, () => this.bringInColleague(leg, length * 0.4));
    else if (roll < 0.26) at(0.3, () => this.viaRouter(leg.call, (to) => joinDirectly(world, 'transfer', leg, to)));
    else if (roll < 0.32) at(0.2, () => this.listenIn(leg));
    else if (roll < 0.55) at(0.5, () => setData(world, leg.call, { callVariable3: `CASE-${random.digits(5)}` }));
    const { wrapUpReasons: reasons } = world.options;
    // A note that is written while two agents are on the call would belong to neither.
    const isAlone = (): boolean => leg.call.legs.filter(({ phone }) => phone).length === 1;
    if (reasons?.length && leg.call.skill)
      at(0.95, () => isAlone() && setData(world, leg.call, { callWrapupData: madeUpReason(random, reasons) }));
    at(1, () => hangUp(world, (random.chance(0.5) && leg.call.legs.find(({ phone }) => !phone)) || leg));
  }

  private bringInColleague(held: Leg, forMs: number): void {
    const colleague = this.freeColleague()?.phone;
    if (!colleague || !held.phone || !isTalking(held)) return;
    const active = this.random.chance(0.2)
      ? dialWhileHolding(this.world, held, held.phone, colleague.extension)
      : consult(this.world, held, colleague.extension, {});
    const join = this.random.chance(0.6) ? 'transfer' : 'conference';
    this.later(forMs, () => isLive(held) && isLive(active) && joinConsulted(this.world, join, held, active));
    this.later(forMs * 2, () => isLive(active) && hangUp(this.world, active));
  }

  /** Acts only if the router would choose one of the staff, so that the user's agents are left alone. */
  private viaRouter(beside: Call | undefined, act: (routePoint: string) => unknown): void {
    const routePoint = this.random.pick(VOICE_SKILLS)?.dialedNumber ?? '';
    const route = routeFor(this.world, routePoint, beside);
    if (route && this.staff.has(route.agent)) act(routePoint);
  }

  private listenIn(target: Leg): void {
    const supervisor = this.world.agents.get(target.phone?.agent?.team?.supervisorIds[0] ?? '');
    if (!supervisor?.phone || supervisor.state !== 'AVAILABLE' || !this.staff.has(supervisor)) return;
    this.stepAway(supervisor);
    supervise(this.world, enums.SupervisoryAction.SUPERVISOR_MONITOR, supervisor.phone, target);
  }

  private takeBreak(): void {
    const { world, random } = this;
    const agent = this.freeColleague();
    const phone = agent?.phone;
    if (!phone) return;
    this.stepAway(agent);
    const endLater = (leg: Leg): void => this.later(this.talkMs / 2, () => isLive(leg) && clearCall(world, leg.call));
    const call = (to: string): void => endLater(makeCall(world, phone, to, {}));
    const { ani = '' } = this.customer();
    const roll = random.next();
    if (roll < 0.4) call(ani);
    else if (roll < 0.55) this.viaRouter(undefined, call);
    else if (roll < 0.65) directCall(world, phone, ani, roll < 0.6 ? 'first' : 'second');
    else if (roll < 0.7) endLater(liftHandset(world, phone));
  }

  private stepAway(agent: Agent): void {
    requestState(this.world, agent, 'NOT_READY', this.random.pick([1, 2, 3]) ?? 0);
    this.returnToWork(agent);
  }

  private returnToWork(agent: Agent): void {
    const { world, random } = this;
    const backToWork = (): void => {
      if (agent.state === 'NOT_READY') requestState(world, agent, 'AVAILABLE', 0);
      else if (agent.resume === 'NOT_READY' && agent.phone) this.later(1_000, backToWork);
    };
    this.later(this.talkMs * random.between(0.5, 1.5), backToWork);
  }

  private routeTask(group: Group): boolean {
    const { world, random } = this;
    const { skill } = group;
    const agent = this.nextAgent(group, (member) => canTake(world, member, skill));
    if (!agent) return false;
    const { callVariable1, callVariable2, namedVariables } = this.customer();
    beginTask(world, {
      agent,
      skill,
      data: { callVariable1, callVariable2, namedVariables },
      durationMs: this.talkMs * random.between(1, 3),
      course: random.pick(COURSES) ?? 'finished',
    });
    return true;
  }
}
