// The simulator's own records. It shares no model with the gateway, so that each can be a check on the other.
import { type Charset, charsetNamed } from '../../cti/codec/charset.js';
import type { NamedValue } from '../../cti/messages/layout.js';
import type { Input, LooseFields, MessageName } from '../../cti/messages/types.js';
import { DEFAULTS, type SimulatorOptions } from '../options.js';
import type { Quirk } from '../quirks.js';
import { Scheduler } from './scheduler.js';
import { type Domain, type Person, type Roster, type Skill, VOICE } from './roster.js';
import { type Counters, PeriodCounters, SlidingCounters } from './period-counters.js';

export type VoiceState =
  'LOGOUT' | 'NOT_READY' | 'AVAILABLE' | 'RESERVED' | 'TALKING' | 'HOLD' | 'WORK_READY' | 'WORK_NOT_READY';
export type LegState = 'INITIATE' | 'ALERTING' | 'CONNECT' | 'HOLD' | 'FAIL';

/** What one agent did on one call. It is counted when the agent's wrap-up is over. */
export interface Work {
  readonly kind: 'inbound' | 'outbound' | 'predictive' | 'internalOut' | 'internalIn';
  readonly skill?: Skill;
  readonly startedAt: number;
  endedAt?: number;
  heldMs: number;
  heldSince?: number;
  wasHeld?: boolean;
}

export interface Desk {
  readonly takesDialerCalls?: boolean;
  readonly mobile?: { readonly number: string; readonly isNailed: boolean };
  readonly terminal?: string;
}

export interface Agent extends Person {
  phone?: Phone;
  /** How the agent signed in. */
  desk: Desk;
  state: VoiceState;
  since: number;
  reasonCode: number;
  /** The reason with which the present state began. */
  stateReason?: number;
  /** Where the agent goes when the calls, and the wrap-up after them, are over. */
  resume: 'AVAILABLE' | 'NOT_READY';
  nextState?: VoiceState;
  /** A call has been announced and is not ringing yet. */
  expectsCall: boolean;
  routedFor?: Skill;
  greeting: 'on' | 'off';
  playingGreeting?: Leg;
  readonly uncounted: Work[];
  /** The calls that the agent has left since last being idle. A wrap-up is for one of them. */
  readonly partsSinceIdle: Part[];
  readonly tasks: Set<Task>;
  accruedUntil: number;
  session: PeriodCounters;
  today: PeriodCounters;
}

export interface Phone {
  readonly extension: string;
  agent?: Agent;
  readonly legs: Set<Leg>;
  /** The phone's legs on calls that the switch adds for its own purposes. They do not change the agent's state. */
  readonly passiveLegs: Set<Leg>;
}

/** One device's connection to one call. */
export interface Leg {
  /** The leg's ConnectionDeviceID. */
  readonly id: string;
  readonly isDynamic: boolean;
  /** Empty for a caller whose number is withheld. */
  readonly device: string;
  readonly kind: 'phone' | 'second line' | 'outside' | 'route point' | 'dialer port';
  /** The phone that can control the leg. */
  readonly phone?: Phone;
  readonly passiveAt?: Phone;
  /** True for the caller whom CVP has brought in, and false for a stand-in with the same number. */
  readonly isCustomer?: boolean;
  /** The leg of another call that shares this audio path. When either hangs up, so does the other. */
  linkedLeg?: Leg;
  /** The monitor and greeting calls that last only as long as this leg. */
  readonly sideCalls: Call[];
  call: Call;
  state: LegState;
  work?: Work;
  part?: Part;
}

export type Direction = 'INBOUND' | 'OUTBOUND' | 'INTERNAL';
export type Outcome = 'HANDLED' | 'TRANSFERRED' | 'NOT_ANSWERED' | 'ABANDONED_RINGING' | 'ABANDONED_ON_HOLD' | 'FAILED';

/** One conversation, over any number of calls. A private call on a second line has no direction. */
export interface Visit {
  readonly id: number;
  readonly direction?: Direction;
  /** The outside party's number, unless it is withheld. */
  readonly number?: string;
  /** True if the customer came in through CVP, which can then take the call back. */
  readonly isAtCvp?: boolean;
}

/** One agent's time on one call. */
export interface Part {
  readonly id: number;
  readonly agent: Agent;
  /** True if the router or the dialer chose the agent. */
  readonly isRouted: boolean;
  /** The agent's leg. In a conference it may be replaced by the leg of the consultation. */
  leg: Leg;
  ending?: { readonly outcome: Outcome; readonly visit?: Visit; readonly wasConsulted: boolean };
  note?: string;
}

export interface CallData {
  /** The values by their wire names, such as callVariable1. */
  readonly texts: Record<string, string>;
  readonly ecc: Map<string, NamedValue & { readonly index?: number }>;
}

export interface RouterKey {
  readonly routerCallKeyDay: number;
  readonly routerCallKeyCallId: number;
  readonly routerCallKeySequenceNumber: number;
}

export interface Call {
  number: number;
  type: number;
  legs: Leg[];
  /** Every leg that the call has had. A request may name the call by any of them. */
  readonly everLegs: Leg[];
  data: CallData;
  key?: RouterKey;
  skill?: Skill;
  /** The default skill group, which events name for a call that was not routed. */
  bookedTo?: Skill;
  /** Calls that the switch makes for its own purposes have none. */
  visit?: Visit;
  /** True from the moment an agent consults until the call is joined to the one that it was made for. */
  isConsultation?: boolean;

  isReservation?: boolean;
  answered: boolean;
  recording: boolean;
  /** The leg that is on hold for this consultation. */
  consultFor?: Leg;
  controller?: Phone;
  onAnswer?: () => void;
  /** Only the dialer's reservation has this. It is called with what the agent writes to BAResponse. */
  onResponse?: (response: string) => void;
}

export interface Task {
  readonly key: RouterKey;
  readonly skill: Skill;
  data: CallData;
  readonly agent: Agent;
  state: TaskState | 'ENDED';
  /** False for a task that an application started without the router. */
  readonly isRouted: boolean;
  /** True while its agent has had no other task in the same domain beside it. */
  wasAlone: boolean;
  /** The states that it has had since it reached its agent. */
  readonly states: Task['state'][];
}

export type TaskState = 'QUEUED' | 'OFFERED' | 'ACTIVE' | 'PAUSED' | 'WRAP_UP';

/** A call or a task that waits in the router. It can be in the queues of several skill groups at once. */
export interface Waiting {
  readonly since: number;
  /** True for a caller whom a user has staged, who neither gives up nor overflows to another group. */
  readonly isStaged?: boolean;
}

export interface Group {
  readonly skill: Skill;
  readonly members: Agent[];
  readonly queue: Set<Waiting>;
  periods: readonly [fiveMinutes: Counters, halfHour: Counters, today: Counters];
}

export interface OutgoingMessage {
  readonly type: string;
  readonly fields: LooseFields;
  /** The ClientID of the only session that gets the message. */
  readonly onlyTo?: string;
}

export const DAY_MS = 86_400_000;
// Router call keys count their days from the year 1601.
const DAYS_BEFORE_1970 = 134_774;

export const newPeriods = (): Group['periods'] => [
  new SlidingCounters(300_000),
  new PeriodCounters(1_800_000),
  new PeriodCounters(DAY_MS),
];

export class World {
  readonly scheduler: Scheduler;
  readonly peripheralId: number;
  readonly agents = new Map<string, Agent>();
  readonly phones = new Map<string, Phone>();
  readonly groups = new Map<Skill, Group>();
  readonly calls = new Set<Call>();
  /** Live calls, and those that still accept wrap-up data. */
  readonly callsByNumber = new Map<number, Set<Call>>();
  readonly tasks = new Set<Task>();
  /** The latest tasks, parts and screen pops, oldest first. */
  readonly latestTasks: Task[] = [];
  readonly parts: Part[] = [];
  readonly pops: { readonly agent: Agent; readonly visit: Visit }[] = [];
  /** Events that have happened and have not been sent. */
  readonly outbox: OutgoingMessage[] = [];
  /** Lets the made-up agents and customers pick up. */
  onRing?: (leg: Leg) => void;
  private readonly charset: Charset;
  private serial = 0;
  /** Router keys begin at the time of day, so that two runs which share a history do not share keys. */
  private readonly firstRouterCallId: number;

  constructor(
    readonly options: SimulatorOptions,
    readonly roster: Roster,
    start: number,
  ) {
    this.scheduler = new Scheduler(start);
    this.firstRouterCallId = (start % DAY_MS) * 10;
    this.charset = charsetNamed(options.charset ?? 'latin1');
    this.peripheralId = options.peripheralId ?? DEFAULTS.peripheralId;
    for (const skill of roster.skills)
      this.groups.set(skill, { skill, members: [], queue: new Set(), periods: newPeriods() });
    for (const person of roster.people) this.hire(person);
  }

  get now(): number {
    return this.scheduler.now;
  }

  /** The skill groups that have not been deleted. */
  get skills(): Skill[] {
    return [...this.groups.keys()];
  }

  get wrapUpSeconds(): number {
    return this.options.wrapUpSeconds ?? DEFAULTS.wrapUpSeconds;
  }

  taskLimit(domain: Domain): number {
    return domain === VOICE ? domain.maxTasks : (this.options.taskLimit ?? domain.maxTasks);
  }

  has(quirk: Quirk): boolean {
    return this.options.quirks?.includes(quirk) ?? false;
  }

  emit<N extends MessageName>(type: N, fields: Input<N>): void {
    this.outbox.push({ type, fields });
  }

  byteLength(text: string): number {
    return this.charset.encode(text)?.length ?? text.length;
  }

  nextSerial(): number {
    return ++this.serial;
  }

  nextRouterKey(): RouterKey {
    const routerCallKeyDay = Math.floor(this.now / DAY_MS) + DAYS_BEFORE_1970;
    const routerCallKeyCallId = this.firstRouterCallId + this.nextSerial();
    return { routerCallKeyDay, routerCallKeyCallId, routerCallKeySequenceNumber: 0 };
  }

  hire(person: Person): Agent {
    const agent: Agent = {
      ...person,
      desk: {},
      state: 'LOGOUT',
      since: this.now,
      reasonCode: 0,
      resume: 'NOT_READY',
      expectsCall: false,
      greeting: 'on',
      uncounted: [],
      partsSinceIdle: [],
      tasks: new Set(),
      accruedUntil: this.now,
      session: new PeriodCounters(Infinity),
      today: new PeriodCounters(DAY_MS),
    };
    this.agents.set(agent.id, agent);
    this.phones.set(agent.usualExtension, { extension: agent.usualExtension, legs: new Set(), passiveLegs: new Set() });
    for (const skill of agent.skills) this.groups.get(skill)?.members.push(agent);
    return agent;
  }
}

/** An agent who is in no voice skill group still has a phone, and so a voice state. */
export const domainsOf = (agent: Agent): Domain[] => [...new Set([VOICE, ...agent.skills.map(({ domain }) => domain)])];

export const isSupervisor = ({ id, team }: Agent): boolean => team?.supervisorIds.includes(id) ?? false;
