import { connect, type Socket } from 'node:net';
import { Framer } from '../../dist/cti/codec/framer.js';
import type { Message } from '../../dist/cti/messages/types.js';
import { enums } from '../../dist/cti/values/index.js';
import type { Simulator } from '../../dist/index.js';
import { Feed } from './feed.js';
import { check } from './result.js';
import { codec, kindIn } from './script.js';

/** Passes the simulator's bytes on, and notes when each ring went to the gateway. */
export class Tap extends Feed {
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
export class Tally {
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
