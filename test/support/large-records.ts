// Calls, tasks and agents of any size that the protocol allows, for gateways that have a small heap.
import { once } from 'node:events';
import { Codec } from '../../src/cti/codec/codec.js';
import { Random } from '../../src/simulator/centre/random.js';
import { Client } from './client.js';
import { FakeServer } from './fake-server.js';
import { startServe } from './process.js';
import { until } from './wait.js';

export const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=128' };
export const EVENTS_PER_CALL = 13;
const UTF_8 = new Codec({ charset: 'utf-8' });
const AGENTS = 100;
const range = (length) => Array.from({ length }, (_, index) => index);
const extensionOf = (agent) => String(2_000 + agent);

/** From protocol/README.md: an ECC name has up to 32 bytes, a value up to 210, and all of a call's up to 2,000. */
function drawVariables(random: Random) {
  const most = random.pick([1, 1, 8, 40, 210]);
  const variables = [];
  for (let left = random.chance(0.7) ? 2_000 : random.between(0, 2_000); ;) {
    const name = `user.${variables.length.toString(36)}`.padEnd(random.between(0, Math.min(most, 32)), 'n');
    const length = Math.ceil(random.between(0.5, 1) * most);
    if ((left -= name.length + length + 2) < 0) return variables;
    variables.push({ name, length });
  }
}

/** The characters that cost most: one that JSON escapes, and one that doubles a string's bytes in the heap. */
const drawText = (random: Random, bytes: number) =>
  (bytes < 4 ? '' : random.pick(['', '"', '€'])) +
  String(100 + ((random.next() * 900) | 0))
    .repeat(70)
    .slice(0, bytes < 4 ? bytes : bytes - 3);

export class LargeRecordServer {
  calls = 0;
  /** The ECC variables with which the latest call ended. */
  lastVariables = [];
  private readonly random: Random;
  private readonly stateFrames = {};

  private constructor(
    readonly server: FakeServer,
    seed: number,
  ) {
    this.random = new Random(seed);
  }

  static async start(seed: number) {
    const server = await FakeServer.start({
      QUERY_AGENT_STATE_REQ: ({ answer }) => answer({ agentState: 1 }),
      SNAPSHOT_DEVICE_REQ: ({ answer }) => answer(),
    });
    return new LargeRecordServer(server, seed);
  }

  /** Sends whole calls as fast as the gateway reads them. */
  async play(calls: number) {
    const { socket } = this.server;
    for (const last = this.calls + calls; this.calls < last && !socket.destroyed; this.calls++) {
      if (socket.write(Buffer.concat(this.framesOf(this.calls)))) continue;
      await until(() => !socket.writableNeedDrain || socket.destroyed);
    }
  }

  private framesOf(number: number) {
    const { random, server } = this;
    server.codec = UTF_8;
    const [agentId, extension] = [String(1_000 + (number % AGENTS)), extensionOf(number % AGENTS)];
    const about = { connectionCallId: number + 1, connectionDeviceId: extension };
    const shape = drawVariables(random);
    const data = () => ({
      ...Object.fromEntries(range(10).map((index) => [`callVariable${index + 1}`, drawText(random, 40)])),
      namedVariables: (this.lastVariables = shape.map(({ name, length }) => ({
        name,
        value: drawText(random, length),
      }))),
    });
    const update = () => ({ ...about, ...data(), newConnectionCallId: number + 1, newConnectionDeviceId: extension });
    const state = (agentState) =>
      (this.stateFrames[`${agentId} ${agentState}`] ??= server.frame('AGENT_STATE_EVENT', {
        agentId,
        agentExtension: extension,
        agentState,
        skillGroups: range(99).map((index) => ({
          fltSkillGroupNumber: index + 1,
          fltSkillGroupId: 5_000 + index,
          fltSkillGroupState: 7,
        })),
      }));
    const event = (type, fields = {}) => server.frame(type, { ...about, ...fields });
    const holdAndRetrieve = [
      event('CALL_HELD_EVENT', { holdingDeviceId: extension, localConnectionState: 4 }),
      event('CALL_RETRIEVED_EVENT', { retrievingDeviceId: extension, localConnectionState: 3 }),
    ];
    return [
      state(4),
      event('BEGIN_CALL_EVENT', { ...data(), callType: 2, ani: String(number) }),
      event('CALL_DELIVERED_EVENT', { alertingDeviceId: extension, localConnectionState: 2 }),
      event('CALL_ESTABLISHED_EVENT', { answeringDeviceId: extension, localConnectionState: 3 }),
      event('CALL_DATA_UPDATE_EVENT', update()),
      ...range(3).flatMap(() => holdAndRetrieve),
      event('CALL_CONNECTION_CLEARED_EVENT', { releasingDeviceId: extension }),
      event('CALL_CLEARED_EVENT'),
      event('END_CALL_EVENT'),
      state(3),
    ];
  }
}

/** A gateway in a process of its own. `alive` rejects with its last words if it dies before `work` is done. */
export async function gatewayProcess(args: string[], env: object = SMALL_HEAP, cli?: string) {
  const serve = await startServe([...args, '--charset', 'utf-8'], env, cli);
  const death = once(serve.child, 'close').then(() => Promise.reject(new Error(serve.output.stderr.slice(0, 1_000))));
  death.catch(() => undefined);
  const api = new Client(serve.url);
  const alive = (work) => Promise.race([work, death]);
  await alive(api.ready());
  return { ...serve, api, alive };
}
