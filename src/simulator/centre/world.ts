// The simulator's own records. It shares no model with the gateway, so that each can be a check on the other.
import { type Charset, charsetNamed } from '../../cti/codec/charset.js';
import type { NamedValue } from '../../cti/messages/layout.js';
import type { Input, LooseFields, MessageName } from '../../cti/messages/types.js';
import { DEFAULTS, type Quirk, type SimulatorOptions } from '../options.js';
import { Agenda } from './agenda.js';
import { createRoster, type Domain, type Person, type Skill, SKILLS, type Team } from './roster.js';
import { Tally } from './tally.js';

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
  /** Where the agent goes when the calls, and the wrap-up after them, are over. */
  resume: 'AVAILABLE' | 'NOT_READY';
  nextState?: VoiceState;
  /** A call has been announced and is not ringing yet. */
  expectsCall: boolean;
  routedFor?: Skill;
  greeting: 'on' | 'off';
  playingGreeting?: Leg;
  readonly uncounted: Work[];
  readonly tasks: Set<Task>;
  accruedUntil: number;
  session: Tally;
  readonly today: Tally;
}

export interface Phone {
  readonly extension: string;
  agent?: Agent;
  readonly legs: Set<Leg>;
  /** On the calls that the switch adds for its own purposes. They leave the agent's state alone. */
  readonly passiveLegs: Set<Leg>;
}

export interface Leg {
  /** ConnectionDeviceID. */
  readonly id: string;
  readonly isDynamic: boolean;
  /** Empty for a caller whose number is withheld. */
  readonly device: string;
  readonly kind: 'phone' | 'second line' | 'outside' | 'route point' | 'dialer port';
  /** The phone that can control it. */
  readonly phone?: Phone;
  readonly passiveAt?: Phone;
  /** The same audio path on another call. When one of the two goes, so does the other. */
  twin?: Leg;
  /** The monitor and greeting calls that last only as long as this leg. */
  readonly sideCalls: Call[];
  call: Call;
  state: LegState;
  work?: Work;
}

export interface CallData {
  /** By wire name, such as callVariable1. */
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
  /** Every leg that it has had. Any of them still names it in a request. */
  readonly everLegs: Leg[];
  data: CallData;
  key?: RouterKey;
  skill?: Skill;
  answered: boolean;
  recording: boolean;
  /** The leg that is on hold for this consultation. */
  consultFor?: Leg;
  controller?: Phone;
  onAnswer?: () => void;
  /** Set on the dialer's reservation, which has no audio. It is told what the agent writes to BAResponse. */
  onResponse?: (response: string) => void;
}

export interface Task {
  readonly key: RouterKey;
  readonly skill: Skill;
  data: CallData;
  agent?: Agent;
  state: 'QUEUED' | 'OFFERED' | 'ACTIVE' | 'PAUSED' | 'WRAP_UP';
}

export interface Group {
  readonly skill: Skill;
  readonly members: Agent[];
  /** When each call that waits in the router was queued. */
  readonly queue: number[];
  readonly periods: readonly [fiveMinutes: Tally, halfHour: Tally, today: Tally];
}

export interface Announcement {
  readonly type: string;
  readonly fields: LooseFields;
  /** A ClientID. */
  readonly onlyTo?: string;
}

const DAY_MS = 86_400_000;
// Router call keys count their days from the year 1601.
const DAYS_BEFORE_1970 = 134_774;

export class World {
  readonly agenda: Agenda;
  readonly peripheralId: number;
  readonly teams: readonly Team[];
  readonly agents = new Map<string, Agent>();
  readonly phones = new Map<string, Phone>();
  readonly groups = new Map<Skill, Group>();
  readonly calls = new Set<Call>();
  /** Live calls, and those that still accept wrap-up data. */
  readonly callsByNumber = new Map<number, Set<Call>>();
  readonly tasks = new Set<Task>();
  /** Events that have happened and have not been sent. */
  readonly outbox: Announcement[] = [];
  /** Lets the made-up agents and customers pick up. */
  onRing?: (leg: Leg) => void;
  private readonly charset: Charset;
  private serial = 0;

  constructor(
    readonly options: SimulatorOptions,
    start: number,
  ) {
    this.agenda = new Agenda(start);
    this.charset = charsetNamed(options.charset ?? 'latin1');
    this.peripheralId = options.peripheralId ?? DEFAULTS.peripheralId;
    for (const skill of SKILLS) {
      this.groups.set(skill, {
        skill,
        members: [],
        queue: [],
        periods: [new Tally(300_000), new Tally(1_800_000), new Tally(DAY_MS)],
      });
    }
    const { people, teams } = createRoster(options.agents ?? DEFAULTS.agents);
    this.teams = teams;
    for (const person of people) this.hire(person);
  }

  get now(): number {
    return this.agenda.now;
  }

  get wrapUpSeconds(): number {
    return this.options.wrapUpSeconds ?? DEFAULTS.wrapUpSeconds;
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
    return { routerCallKeyDay, routerCallKeyCallId: this.nextSerial(), routerCallKeySequenceNumber: 0 };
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
      tasks: new Set(),
      accruedUntil: this.now,
      session: new Tally(Infinity),
      today: new Tally(DAY_MS),
    };
    this.agents.set(agent.id, agent);
    this.phones.set(agent.usualExtension, { extension: agent.usualExtension, legs: new Set(), passiveLegs: new Set() });
    for (const skill of agent.skills) this.groups.get(skill)?.members.push(agent);
    return agent;
  }
}

export const domainsOf = (agent: Agent): Domain[] => [...new Set(agent.skills.map(({ domain }) => domain))];
