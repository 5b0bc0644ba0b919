// Cisco's largest design load, from the simulator and in real time.
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Framer } from '../../dist/cti/codec/framer.js';
import type { Message } from '../../dist/cti/messages/types.js';
import { enums } from '../../dist/cti/values/index.js';
import { Simulator } from '../../dist/index.js';
import { Feed } from '../harness/feed.js';
import { watchPauses } from '../harness/pauses.js';
import { check, latencies, megabytes, percentile, type Result, whole } from '../harness/result.js';
import { CALL_EVENTS, codec, kindIn } from '../harness/script.js';
import { ServerProcess, until } from '../harness/server-process.js';
import { connectAll } from '../harness/subscriber.js';

const [AGENTS, ACTIVE, CALLS_PER_SECOND, WALLBOARDS] = [12_000, 2_000, 105, 50];
const SECONDS = 60;
/** Long enough for the log to fill, and for ended calls, which are kept for two minutes, to start being forgotten. */
const WARM_UP_SECONDS = 122;
const AGENT_EVENTS =
  'subscription ($filter: AgentFilter) { agentEvents(filter: $filter) { kind cursor agent { id state stateSince reasonCode } } }';

/** Passes the simulator's bytes on, and notes when each ring went to the gateway. */
class Tap extends Feed {
  readonly rangAt = new Map<string, number>();
  readonly ringsByDevice = new Map<string, number>();
  /** A monitor call rings at the agent's phone too, and is none of that desk's business. */
  private readonly monitorCalls = new Set<number>();
  rings = 0;
  isCounting = false;
  frames = 0;

  constructor(private readonly simulator: Simulator) {
    super();
  }

  protected override serve(socket: Socket): void {
    const upstream = connect({ host: '127.0.0.1', port: Number(this.simulator.address.split(':')[1]), noDelay: true });
    const framer = new Framer();
    socket.pipe(upstream.on('error', () => undefined));
    upstream.on('data', (chunk: Buffer) => {
      const now = performance.now();
      socket.write(chunk);
      framer.push(chunk, (frame) => this.isCounting && this.note(frame, now));
    });
  }

  private note(frame: Buffer, now: number): void {
    this.frames++;
    const type = codec.typeOf(frame);
    if (type === 'BEGIN_CALL_EVENT') {
      const { callType, connectionCallId } = (codec.decode(frame) as Message<typeof type>).fields;
      if (callType === enums.CallType.CALLTYPE_SUPERVISOR_MONITOR) this.monitorCalls.add(connectionCallId);
    }
    if (type !== 'CALL_DELIVERED_EVENT') return;
    const { connectionCallId, alertingDeviceId = '' } = (codec.decode(frame) as Message<'CALL_DELIVERED_EVENT'>).fields;
    this.rangAt.set(`${connectionCallId} ${alertingDeviceId}`, now);
    this.rings++;
    if (this.monitorCalls.has(connectionCallId)) return;
    this.ringsByDevice.set(alertingDeviceId, (this.ringsByDevice.get(alertingDeviceId) ?? 0) + 1);
  }
}

/** What one subscription has received. */
class Tally {
  events = 0;
  rings = 0;
  last?: Buffer;
  private sequence = 0;

  constructor(
    private readonly tap: Tap,
    private readonly delays: number[],
    private readonly device?: string,
  ) {}

  readonly onResult = (payload: Buffer): void => {
    const start = payload.indexOf('.', payload.indexOf('"cursor"')) + 1;
    const sequence = Number(payload.toString('latin1', start, payload.indexOf('"', start)));
    check(sequence > this.sequence, 'an event was out of order, or a stream was reset');
    this.sequence = sequence;
    this.events++;
    this.last = payload;
    if (kindIn(payload) !== 'DELIVERED') return;
    const [, device, number] = /"device":"(\w+)".*?"connectionCallId":(\d+)/.exec(payload.toString('latin1')) ?? [];
    if (device === (this.device ?? device)) this.rings++;
    this.delays.push(performance.now() - (this.tap.rangAt.get(`${number} ${device}`) ?? NaN));
  };
}

const describe = (pauses: readonly number[]): string =>
  `${pauses.length} pauses of ${percentile(pauses, 0.5).toFixed(1)} ms at the median and ${whole(percentile(pauses, 1))} ms at most`;

/** Runs the simulator's clock at real speed. */
async function play(simulator: Simulator, seconds: number): Promise<void> {
  const start = performance.now();
  for (let played = 0; played < seconds * 1000; await sleep(10)) {
    const elapsed = performance.now() - start;
    simulator.advance(elapsed - played);
    played = elapsed;
  }
}

export async function largestLoad(): Promise<Result[]> {
  const simulator = await Simulator.start({
    agents: AGENTS,
    activeAgents: ACTIVE,
    callsPerSecond: CALLS_PER_SECOND,
    wrapUpSeconds: 2,
    manualClock: true,
  });
  const tap = await new Tap(simulator).listen();
  const [server] = await Promise.all([
    ServerProcess.product(tap.address, '--layouts', 'layouts/simulator-tasks.json'),
    play(simulator, WARM_UP_SECONDS),
  ]);
  await sleep(200);

  const delays: number[] = [];
  const staff = simulator.truth().agents.filter(({ extension }) => extension);
  const desks = staff.map(({ extension }) => [new Tally(tap, delays, extension), new Tally(tap, delays)] as const);
  const wallboards = Array.from(
    { length: WALLBOARDS },
    () => [new Tally(tap, delays), new Tally(tap, delays)] as const,
  );
  const subscribers = await connectAll(server.url, ACTIVE + WALLBOARDS, async (subscriber, index) => {
    const [calls, agents] = desks[index] ?? wallboards[index - ACTIVE] ?? [];
    const filter = index < ACTIVE ? { agentIds: [staff[index]?.id] } : null;
    if (calls) await subscriber.subscribe(CALL_EVENTS, { filter }, calls.onResult);
    if (agents) await subscriber.subscribe(AGENT_EVENTS, { filter }, agents.onResult);
  });
  check((await server.metric('events_total')) > 100_000, 'the log is not full');

  const before = await server.usage('collect');
  const driverPauses = watchPauses();
  tap.isCounting = true;
  const cpuSeconds = await server.cpuFor(() => play(simulator, SECONDS));
  const truth = new Map(simulator.truth().agents.map((agent) => [agent.id, agent.state]));
  const isComplete = (): boolean => {
    const sameAsFirst = (index: 0 | 1): boolean =>
      wallboards.every((board) => board[index].events === wallboards[0]?.[index].events);
    const isDeskRight = ({ id, extension = '' }: (typeof staff)[number], index: number): boolean =>
      desks[index]?.[0].rings === (tap.ringsByDevice.get(extension) ?? 0) &&
      desks[index][1].last?.includes(`"state":"${truth.get(id)}"`) !== false;
    return wallboards[0]?.[0].rings === tap.rings && sameAsFirst(0) && sameAsFirst(1) && staff.every(isDeskRight);
  };
  await until(isComplete, 'every subscriber to have every event', 10_000);
  const { peakRssBytes: rssBytes, pauses = [] } = await server.usage();
  const after = await server.usage('collect');

  for (const subscriber of subscribers) subscriber.close();
  await server.stop();
  tap.close();
  await simulator.close();
  const deliveries = [...desks, ...wallboards].flat().reduce((sum, { events }) => sum + events, 0);
  const rate = `${whole((wallboards[0]?.[0].rings ?? 0) / SECONDS)} rings, ${whole(tap.frames / SECONDS)} frames and ${whole(deliveries / SECONDS)} deliveries a second`;
  return [
    {
      work: `Cisco's largest load for ${SECONDS} s`,
      measured: `${rate}; nothing lost`,
      target: 'Nothing lost',
      met: true,
    },
    {
      work: 'Its heap, at the start and at the end',
      measured: `${megabytes(before.heapBytes)} and ${megabytes(after.heapBytes)}`,
      target: 'Flat, within 5%',
      met: after.heapBytes <= 1.05 * before.heapBytes,
    },
    {
      work: 'Its resident memory, at the most',
      measured: megabytes(rssBytes),
      target: '280 MB at most',
      met: rssBytes <= 280 * 2 ** 20,
    },
    {
      work: 'Its time from frame to client',
      measured: latencies(delays),
      target: 'p99 within 3× p50',
      met: percentile(delays, 0.99) <= 3 * percentile(delays, 0.5),
    },
    {
      work: "Its pauses for garbage collection, and those of the load's own process",
      measured: `${describe(pauses)}; the load's ${describe(driverPauses)}`,
      target: 'Report',
    },
    {
      work: 'Its CPU, and the time to load its model',
      measured: `${whole((100 * cpuSeconds) / SECONDS)}% of a core; ${whole(server.loadMs)} ms`,
      target: 'Report',
    },
  ];
}
