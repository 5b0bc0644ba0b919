import { connect, type Socket } from 'node:net';
import { Framer } from '../../dist/cti/codec/framer.js';
import type { Message } from '../../dist/cti/messages/types.js';
import { enums } from '../../dist/cti/values/index.js';
import { Feed } from './feed.js';
import { now, ringKey } from './rings.js';
import { codec } from './script.js';

/** Passes the simulator's bytes on, and notes when each ring went to the gateway. */
export class Tap extends Feed {
  readonly rangAt = new Map<string, number>();
  readonly ringsByDevice = new Map<string, number>();
  /** A monitor call rings at the agent's phone too, and is none of that desk's business. */
  private readonly monitorCalls = new Set<number>();
  rings = 0;

  constructor(private readonly upstream: string) {
    super();
  }

  protected override serve(socket: Socket): void {
    const upstream = connect({ host: '127.0.0.1', port: Number(this.upstream.split(':')[1]), noDelay: true });
    const framer = new Framer();
    socket.pipe(upstream.on('error', () => undefined));
    upstream.on('data', (chunk: Buffer) => {
      const at = now();
      socket.write(chunk);
      framer.push(chunk, (frame) => this.note(frame, at));
    });
  }

  private note(frame: Buffer, at: number): void {
    const type = codec.typeOf(frame);
    if (type === 'BEGIN_CALL_EVENT') {
      const { callType, connectionCallId } = (codec.decode(frame) as Message<typeof type>).fields;
      if (callType === enums.CallType.CALLTYPE_SUPERVISOR_MONITOR) this.monitorCalls.add(connectionCallId);
    }
    if (type !== 'CALL_DELIVERED_EVENT') return;
    const { connectionCallId, alertingDeviceId = '' } = (codec.decode(frame) as Message<typeof type>).fields;
    this.rangAt.set(ringKey(connectionCallId, alertingDeviceId), at);
    this.rings++;
    if (this.monitorCalls.has(connectionCallId)) return;
    this.ringsByDevice.set(alertingDeviceId, (this.ringsByDevice.get(alertingDeviceId) ?? 0) + 1);
  }
}
