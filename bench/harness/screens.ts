// The clients of a load. They keep their figures outside the heap, so that their own pauses stay short.
import { randomUUID } from 'node:crypto';
import { check } from './result.js';
import { now, ringIn, ringKey } from './rings.js';
import { CALL_EVENTS } from './script.js';
import type { Played, Started } from './source.js';
import { connectAll, type OnResult, type Subscriber } from './subscriber.js';

const AGENT_EVENTS =
  'subscription ($filter: AgentFilter) { agentEvents(filter: $filter) { kind cursor at agent { id state stateSince reasonCode } } }';
const [CALLS_ID, AGENTS_ID] = [randomUUID(), randomUUID()];
const [MOST_RINGS, MOST_RECORDED_BYTES] = [1_000_000, 2 ** 28];

/** Who connects, beside a desk for each of the staff, and what the desks ask for. */
export interface Clients {
  readonly wallboards: number;
  /** A desk's subscription to calls. It gets the variables `filter` and `agentId`. */
  readonly callEvents: string;
  /** Further subscriptions that each desk keeps open. */
  readonly others: readonly string[];
  /** Without it, everyone shares the API key. */
  readonly tokenFor?: (agentId: string) => Promise<string>;
}

const LARGEST_LOAD: Clients = { wallboards: 50, callEvents: CALL_EVENTS, others: [] };

/** What one subscription has received. */
interface Tally {
  events: number;
  rings: number;
  sequence: number;
  state?: string;
}

/** A desk for each of the staff, and the wallboards. Each subscribes to calls and to agents. */
export class Screens {
  /** While this is set, each ring's arrival is noted. */
  isTiming = false;
  /** While this is set, what the desks and one wallboard get is kept, in the form that the floor reads. */
  isRecording = false;
  deliveries = 0;
  private readonly tallies: (readonly [calls: Tally, agents: Tally])[] = [];
  private subscribers: Subscriber[] = [];
  private readonly arrivals = new Float64Array(3 * MOST_RINGS);
  private arrived = 0;
  private readonly recorded = Buffer.allocUnsafe(MOST_RECORDED_BYTES);
  private recordedBytes = 0;

  constructor(
    private readonly staff: Started['staff'],
    private readonly clients = LARGEST_LOAD,
  ) {}

  get recording(): Buffer {
    return this.recorded.subarray(0, this.recordedBytes);
  }

  async connect(url: string): Promise<this> {
    const { staff, clients } = this;
    const subscribe = async (subscriber: Subscriber, index: number): Promise<void> => {
      const agentId = this.staff[index]?.id;
      const filter = agentId ? { agentIds: [agentId] } : null;
      const newTally = (): Tally => ({ events: 0, rings: 0, sequence: 0 });
      const [calls, agents] = (this.tallies[index] = [newTally(), newTally()]);
      await subscriber.subscribe(
        agentId ? clients.callEvents : CALL_EVENTS,
        { filter, agentId },
        this.listener(calls, index, `callEvents:${agentId ?? 'all'}`),
        CALLS_ID,
      );
      await subscriber.subscribe(
        AGENT_EVENTS,
        { filter },
        this.listener(agents, index, `agentEvents:${agentId ?? 'all'}`),
        AGENTS_ID,
      );
      for (const query of agentId ? clients.others : []) await subscriber.subscribe(query, {}, () => undefined);
    };
    const tokenFor = async (index: number): Promise<string | undefined> =>
      staff[index] && clients.tokenFor?.(staff[index].id);
    this.subscribers = await connectAll(url, staff.length + clients.wallboards, subscribe, tokenFor);
    return this;
  }

  /** The call events that the first wallboard has had, and those that all the desks have had together. */
  get callEvents(): readonly [wallboard: number, desks: number] {
    const counts = this.tallies.map(([calls]) => calls.events);
    const { length } = this.staff;
    return [counts[length] ?? 0, counts.slice(0, length).reduce((sum, count) => sum + count, 0)];
  }

  /** Whether the wallboards have every ring and agree, and each desk has its own rings and its agent's last state. */
  hasAllOf({ rings, ringsByDevice, states }: Played): boolean {
    const [first, ...others] = this.tallies.slice(this.staff.length);
    const isDeskRight = ({ id, extension = '' }: Started['staff'][number], index: number): boolean => {
      const [calls, agents] = this.tallies[index] ?? [];
      return (
        calls?.rings === (ringsByDevice.get(extension) ?? 0) && (agents?.state ?? states.get(id)) === states.get(id)
      );
    };
    return (
      first?.[0].rings === rings &&
      others.every(([calls, agents]) => calls.events === first[0].events && agents.events === first[1].events) &&
      this.staff.every(isDeskRight)
    );
  }

  /** The milliseconds from each timed ring's frame to each client. */
  delays({ rangAt }: Played): number[] {
    const delays = Array.from({ length: this.arrived }, (_, index) => {
      const [call = 0, device = 0, at = 0] = this.arrivals.subarray(3 * index, 3 * index + 3);
      return at - (rangAt.get(ringKey(call, device)) ?? NaN);
    });
    check(delays.length > 0 && !delays.includes(NaN), 'a ring came that was never sent');
    // A call that rings twice at one phone has only its later time.
    return delays.filter((ms) => ms >= 0);
  }

  close(): void {
    for (const subscriber of this.subscribers) subscriber.close();
  }

  private listener(tally: Tally, index: number, topic: string): OnResult {
    const desk = this.staff[index];
    const isRecorded = index <= this.staff.length;
    const keepsState = desk !== undefined && topic.startsWith('agent');
    return (payload) => {
      const start = payload.indexOf('.', payload.indexOf('"cursor"')) + 1;
      const sequence = Number(payload.toString('latin1', start, payload.indexOf('"', start)));
      check(sequence > tally.sequence, () => `this came after event ${tally.sequence}: ${payload.toString()}`);
      tally.sequence = sequence;
      tally.events++;
      this.deliveries++;
      if (keepsState) tally.state = /"state":"(\w+)/.exec(payload.toString('latin1'))?.[1];
      if (this.isRecording && isRecorded)
        this.recordedBytes += this.recorded.write(`${topic}\t${payload.toString()}\n`, this.recordedBytes);
      const ring = ringIn(payload);
      if (ring && (!desk || ring.device === Number(desk.extension))) tally.rings++;
      if (ring && this.isTiming) this.arrivals.set([ring.call, ring.device, now()], 3 * this.arrived++);
    };
  }
}
