// Made-up records of the hours before the embedded simulator started, so that reports have something to show at once.
import { namesOf, type Names } from '../history/recording/names.js';
import type { AgentStateRecord, CallOutcome, CallRecord, Write } from '../history/records.js';
import type { Store } from '../live/model/store.js';
import type { Site } from '../resolvers/site.js';
import { Random } from '../simulator/centre/random.js';
import { madeUpNumber, madeUpReason, type Pace, paceOf, TOPICS } from '../simulator/centre/traffic.js';
import { VOICE_SKILLS } from '../simulator/centre/roster.js';
import type { SimulatorOptions } from '../simulator/options.js';
import type { Truth } from '../simulator/truth.js';

const MINUTE = 60_000;
const LENGTH_MS = 360 * MINUTE;
const SHORTEST_SHIFT_MS = 60 * MINUTE;
const MAX_AGENTS = 50;
/** Shorter calls would make more records than a start can afford. */
const SHORTEST_TALK_MS = 25_000;
const RING_MS = 3_000;
/** Nothing that an agent begins takes longer than this. */
const LONGEST_MS = 45 * MINUTE;

type Customer = Pick<CallRecord, 'callId' | 'contactId' | 'customerNumber' | 'routerCallKey' | 'data'>;

interface Worker {
  readonly names: Names;
  readonly agentId: string;
  readonly teamId: string;
  readonly skillGroupIds: readonly string[];
  /** The time up to which this agent's day has been made up. */
  at: number;
}

class EarlierDay {
  readonly writes: Extract<Write, { record: unknown }>[] = [];
  private readonly transferred: { readonly customer: Customer; readonly by: Worker; readonly at: number }[] = [];
  private serial = 0;

  constructor(
    private readonly random: Random,
    private readonly site: Site | undefined,
    private readonly pace: Pace,
    private readonly end: number,
  ) {}

  /** Makes up the agent's next wait, and the call or break that ends it. */
  advance(worker: Worker): void {
    const { random, end } = this;
    const { cycleMs, talkMs, wrapUpMs } = this.pace;
    const meanWaitMs = Math.min(talkMs / 2, Math.max(1_000, cycleMs - RING_MS - talkMs - wrapUpMs));
    const waitMs = random.between(0.2, 1.8) * meanWaitMs;
    if (end - worker.at < 3 * talkMs + 2 * RING_MS + wrapUpMs) return this.stay(worker, 'AVAILABLE', end - worker.at);
    const [waiting] = this.transferred;
    if (waiting && waiting.by !== worker && waiting.at <= worker.at + waitMs) {
      this.transferred.shift();
      this.stay(worker, 'AVAILABLE', Math.max(1_000, waiting.at - worker.at));
      return this.takeCall(worker, waiting.customer, 'HANDLED');
    }
    this.stay(worker, 'AVAILABLE', waitMs);
    if (end - worker.at > LONGEST_MS && random.chance(talkMs / (120 * MINUTE))) {
      const reason = random.pick(this.site?.reasonCodes.filter(({ state }) => state !== 'LOGOUT') ?? []);
      return this.stay(worker, 'NOT_READY', random.between(8, 35) * MINUTE, reason?.code);
    }
    const outcomes = ['HANDLED', 'TRANSFERRED', 'ABANDONED_RINGING'] as const;
    const roll = random.next();
    const isLate = end - worker.at < 10 * (talkMs + wrapUpMs);
    this.takeCall(
      worker,
      this.newCustomer(),
      outcomes[isLate ? 0 : Number(roll > 0.87) + Number(roll > 0.97)] ?? 'HANDLED',
    );
  }

  private newCustomer(): Customer {
    const { random } = this;
    const callId = ++this.serial;
    const values = [`ACC-${random.digits(6)}`, random.pick(TOPICS) ?? '', `CASE-${random.digits(5)}`];
    return {
      callId: `earlier-${callId}`,
      // No live call of the simulator has this day in its key.
      contactId: `1_${callId}`,
      routerCallKey: { day: 1, callId },
      customerNumber: madeUpNumber(random),
      data: { variables: values.map((value, index) => ({ number: index + 1, value })), namedVariables: [] },
    };
  }

  private takeCall(worker: Worker, customer: Customer, outcome: CallOutcome): void {
    const { random } = this;
    const { agentId, teamId, at: startedAt } = worker;
    const wasAnswered = outcome !== 'ABANDONED_RINGING';
    const some = (min: number, max: number, chance = 1): number =>
      wasAnswered && random.chance(chance) ? Math.round(random.between(min, max) * this.pace.talkMs) : 0;
    const times = {
      ringMs: Math.round(random.between(0.5, 1.5) * RING_MS),
      talkMs: some(0.35, 1.5),
      holdMs: some(0.1, 0.5, 0.15),
      wrapUpMs: wasAnswered ? Math.round(this.pace.wrapUpMs) : 0,
    };
    this.stay(worker, 'RESERVED', times.ringMs);
    this.stay(worker, 'TALKING', times.talkMs);
    this.stay(worker, 'HOLD', times.holdMs);
    if (outcome === 'TRANSFERRED') this.transferred.push({ customer, by: worker, at: worker.at });
    this.stay(worker, 'WORK_READY', times.wrapUpMs);

    const wrapUp = outcome === 'HANDLED' ? madeUpReason(random, this.site?.wrapUpReasons ?? []) : undefined;
    const skill = random.pick(VOICE_SKILLS.filter(({ id }) => worker.skillGroupIds.includes(String(id))));
    const record: CallRecord = {
      ...customer,
      ...times,
      ...{ id: `earlier-${++this.serial}`, agentId, teamId, startedAt, endedAt: worker.at, outcome },
      ...{ firstCallId: null, direction: 'INBOUND', routed: true, partial: false, holds: Number(times.holdMs > 0) },
      skillGroupId: skill ? String(skill.id) : null,
      ...worker.names,
      skillGroupName: skill?.name,
      dialedNumber: skill?.dialedNumber ?? null,
      data: { ...customer.data, wrapUp },
    };
    this.writes.push({ kind: 'call', record });
  }

  private stay(worker: Worker, state: AgentStateRecord['state'], ms: number, reasonCode: number | null = null): void {
    if (!ms) return;
    const { agentId, teamId, at: startedAt } = worker;
    const endedAt = (worker.at += Math.round(ms));
    const id = `earlier-${++this.serial}`;
    this.writes.push({
      kind: 'state',
      record: { id, agentId, teamId, state, reasonCode, startedAt, endedAt, partial: false },
    });
  }
}

/**
 * The records of the six hours before `end`, for agents who are signed in. The oldest comes first. Calls go at the pace of
 * the live ones, so that charts do not bend at the start. The agents begin their shifts one by one, so that the hours differ.
 */
export function earlierDay(
  { agents, skillGroupIds }: Truth,
  store: Store,
  site: Site | undefined,
  options: SimulatorOptions,
  end: number,
): Write[] {
  const staff = agents.filter(({ state }) => state !== 'LOGOUT');
  const pace = paceOf(options, staff.length);
  const talkMs = Math.max(SHORTEST_TALK_MS, pace.talkMs);
  const day = new EarlierDay(new Random(options.seed ?? 0), site, { ...pace, talkMs }, end);
  const workers = staff.slice(0, MAX_AGENTS).map(({ id, teamId }, index, { length }): Worker => ({
    agentId: id,
    teamId,
    names: namesOf(store, { agentId: id, teamId, skillGroupId: null }),
    skillGroupIds: skillGroupIds[id] ?? [],
    at: end - Math.round(Math.max(SHORTEST_SHIFT_MS, LENGTH_MS * (1 - index / length) ** 3)),
  }));
  while (workers.some(({ at }) => at < end))
    day.advance(workers.reduce((first, each) => (each.at < first.at ? each : first)));
  return day.writes.sort((a, b) => a.record.endedAt - b.record.endedAt);
}
