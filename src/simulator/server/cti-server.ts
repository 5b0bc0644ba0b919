import { once } from 'node:events';
import { Codec, type Decoded } from '../../cti/codec/codec.js';
import { enums, masks } from '../../cti/values/index.js';
import { about, announceBegin, announceDelivered, announceEstablished } from '../centre/call-events.js';
import type { Announcement, World } from '../centre/world.js';
import type { IdleBehaviour } from '../options.js';
import { ScenarioError } from '../refusal.js';
import { simulatorTaskLayouts } from '../task-layouts.js';
import type { Client } from './client.js';
import { type Gateway, Side } from './side.js';

const MAINTENANCE_WAIT_MS = 5_000;

/** Both sides of the CTI Server, and the ways in which it fails and recovers. */
export class CtiServer implements Gateway {
  readonly sides: readonly Side[];
  readonly idleBehaviour: IdleBehaviour;
  peripheralOnline = true;
  private readonly layouts = simulatorTaskLayouts();
  private readonly codecs = new Map<number, Codec>();

  constructor(
    readonly world: World,
    readonly onRequest: (message: Decoded) => void,
  ) {
    const { host = '127.0.0.1', port = 0, standbyPort, idleBehaviour = 'standby' } = world.options;
    this.idleBehaviour = idleBehaviour;
    this.sides = (standbyPort === undefined ? [port] : [port, standbyPort]).map((port) => new Side(this, host, port));
  }

  async listen(): Promise<void> {
    for (const side of this.sides) {
      await side.listen();
      if (side === this.sides[0]) side.isActive = true;
      else await side.goIdle();
    }
  }

  codecFor(version: number): Codec {
    const codec =
      this.codecs.get(version) ?? new Codec({ version, charset: this.world.options.charset, layouts: this.layouts });
    this.codecs.set(version, codec);
    return codec;
  }

  peripheralStatus(): Announcement {
    const { peripheralOnline: online, world } = this;
    const fields = {
      pgStatus: online ? 0 : masks.PGStatus.PGS_PERIPHERAL_OFFLINE,
      icmCentralControllerTime: Math.floor(world.now / 1000),
      systemEventId: enums.SystemEventID[online ? 'SYS_PERIPHERAL_ONLINE' : 'SYS_PERIPHERAL_OFFLINE'],
      systemEventArg1: world.peripheralId,
      eventDeviceType: enums.DeviceIDType.DEVID_NONE,
    };
    return { type: 'SYSTEM_EVENT', fields };
  }

  /** Sends what has happened. While the peripheral is offline, calls go on and nobody hears of them. */
  flush(): void {
    const events = this.world.outbox.splice(0);
    if (this.peripheralOnline) this.broadcast(events);
  }

  setPeripheralOnline(online: boolean): void {
    const { world } = this;
    this.flush();
    this.peripheralOnline = online;
    for (const {
      legs: [leg],
    } of world.calls) {
      if (leg && online) announceBegin(world, leg);
      else if (leg) world.emit('END_CALL_EVENT', about(world, leg));
    }
    this.broadcast([this.peripheralStatus(), ...world.outbox.splice(0)]);
  }

  /** The active side dies, with its sessions, and comes back as the idle one. */
  async failOver(): Promise<void> {
    const [from, to] = this.activeAndIdle();
    from.dropSessions();
    from.isHung = false;
    await Promise.all([from.goIdle(), this.activate(to)]);
  }

  /** Asks the clients, and hands over if all agree. Resolves to the verdict. */
  async maintenance(): Promise<boolean> {
    const [from, to] = this.activeAndIdle();
    const voters = from.sessions.filter((client) => client.hasStandbyService);
    const accepted = (await Promise.all(voters.map((client) => this.voteOf(client)))).every(Boolean);
    for (const client of voters)
      client.send({ type: 'ACTIVE_MAINTENANCE_EVENT_MSG', fields: { maintenanceModeStatus: accepted } });
    if (!accepted) return false;

    from.isActive = false;
    from.inMaintenance = true;
    await this.activate(to);
    this.repeatLiveCalls();
    const signal = AbortSignal.timeout(MAINTENANCE_WAIT_MS);
    await Promise.allSettled(
      voters.flatMap(({ socket }) => (socket.destroyed ? [] : once(socket, 'close', { signal }))),
    );
    from.dropSessions();
    from.inMaintenance = false;
    await from.goIdle();
    return true;
  }

  private broadcast(events: readonly Announcement[]): void {
    if (!events.length) return;
    for (const side of this.sides) {
      if (side.isActive) for (const client of side.clients) for (const event of events) client.offer(event);
    }
  }

  private activeAndIdle(): [Side, Side] {
    const [active, idle] = this.sides.toSorted((a, b) => Number(b.isActive) - Number(a.isActive));
    if (!active || !idle) throw new ScenarioError('The simulator has one side. Give it a standby port for a second.');
    return [active, idle];
  }

  private async activate(side: Side): Promise<void> {
    side.isActive = true;
    side.isHung = false;
    for (const client of side.sessions) {
      client.send({ type: 'STANDBY_ACTIVE_EVENT_MSG', fields: {} });
      client.welcome();
    }
    await side.listen();
  }

  /** Silence counts as a refusal. */
  private voteOf(client: Client): Promise<boolean> {
    return new Promise((resolve) => {
      const vote = (accepted: boolean): void => {
        clearTimeout(timer);
        client.socket.off('close', abstain);
        resolve(accepted);
      };
      const abstain = (): void => vote(true);
      const timer = setTimeout(() => vote(false), MAINTENANCE_WAIT_MS);
      client.onVote = vote;
      client.socket.once('close', abstain);
      client.send({ type: 'ACTIVE_MAINTENANCE_REQ_MSG', fields: { invokeId: this.world.nextSerial() } });
    });
  }

  private repeatLiveCalls(): void {
    for (const { legs } of this.world.calls) {
      for (const leg of legs.slice(1)) {
        announceDelivered(this.world, leg, 'CEC_CALL_PARTY_UPDATE_IND');
        if (leg.state !== 'ALERTING') announceEstablished(this.world, leg, 'CEC_CALL_PARTY_UPDATE_IND');
      }
    }
    this.flush();
  }
}
