import { once } from 'node:events';
import { Codec, type Decoded } from '../../cti/codec/codec.js';
import { eventFields, announceBegin, announceDelivered, announceEstablished } from '../centre/call-events.js';
import type { OutgoingMessage, World } from '../centre/world.js';
import type { IdleBehaviour } from '../options.js';
import { ScenarioError } from '../refusal.js';
import { simulatorTaskLayouts } from '../task-layouts.js';
import type { Client } from './client.js';
import { Health } from './health.js';
import { type ServerState, Side } from './side.js';

const MAINTENANCE_WAIT_MS = 5_000;
const MAX_WAITING_UPDATES = 10_000;

/** Both sides of the CTI Server, and the ways in which it fails and recovers. */
export class CtiServer implements ServerState {
  readonly sides: readonly Side[];
  readonly idleBehaviour: IdleBehaviour;
  readonly health: Health;
  private readonly waitingUpdates: OutgoingMessage[] = [];
  private readonly layouts = simulatorTaskLayouts();
  private changing?: Promise<void>;
  private readonly codecs = new Map<number, Codec>();

  constructor(
    readonly world: World,
    readonly onRequest: (message: Decoded) => void,
  ) {
    const { host = '127.0.0.1', port = 0, standbyPort, idleBehaviour = 'standby' } = world.options;
    this.idleBehaviour = idleBehaviour;
    this.health = new Health(world);
    this.sides = (standbyPort === undefined ? [port] : [port, standbyPort]).map((port) => new Side(this, host, port));
  }

  get condition(): 'hung' | 'down' | 'busy' | 'well' {
    if (this.sides.some(({ isHung }) => isHung)) return 'hung';
    if (!this.health.sendsEvents) return 'down';
    return this.health.isBusy ? 'busy' : 'well';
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

  /** Sends the pending events. During an outage, call events are lost, and configuration changes wait. */
  flush(): void {
    const events = this.world.outbox.splice(0);
    if (this.health.sendsEvents) return this.broadcast([...this.waitingUpdates.splice(0), ...events]);
    this.broadcast(events.filter((event) => this.health.sends(event)));
    this.waitingUpdates.push(...events.filter(({ type }) => type.includes('CONFIG')));
    if (this.waitingUpdates.length <= MAX_WAITING_UPDATES) return;
    // Too many changes are waiting, so the sessions are dropped. A new session downloads everything afresh.
    this.waitingUpdates.length = 0;
    for (const side of this.sides) side.dropSessions();
  }

  setPeripheralOnline(online: boolean): void {
    const { world, health } = this;
    this.flush();
    health.isPeripheralOnline = online;
    for (const call of health.isOpcDown ? [] : world.calls) {
      const [leg] = call.legs;
      if (leg && online) announceBegin(world, leg);
      else if (leg) world.emit('END_CALL_EVENT', eventFields(world, leg));
    }
    this.broadcast([health.announcement(), ...world.outbox.splice(0)]);
    this.flush();
  }

  setOpcDown(down: boolean): void {
    this.flush();
    this.health.isOpcDown = down;
    this.broadcast([this.health.announcement()]);
    this.flush();
  }

  /** Makes the server as it was at the start, with side A active. */
  async endFaults(): Promise<void> {
    const { health, sides } = this;
    await this.changing;
    health.isBusy = false;
    for (const side of sides) {
      if (side.isHung) side.dropSessions();
      side.isHung = false;
    }
    if (health.isOpcDown) this.setOpcDown(false);
    if (!health.isPeripheralOnline) this.setPeripheralOnline(true);
    if (sides[1]?.isActive) await this.failOver();
  }

  /** The active side dies, with its sessions, and comes back as the idle one. */
  failOver(): Promise<void> {
    return this.changeSides(() => this.switchAtOnce());
  }

  /** Asks the clients, and hands over if all agree. Resolves to the verdict. */
  maintenance(): Promise<boolean> {
    return this.changeSides(() => this.handOver());
  }

  /** A change of sides takes time, and a second one that began meanwhile could leave both active. */
  private changeSides<T>(change: () => Promise<T>): Promise<T> {
    const changed = this.changing ? this.changing.then(change) : change();
    const over = changed
      .catch(() => undefined)
      .then(() => {
        if (this.changing === over) this.changing = undefined;
      });
    this.changing = over;
    return changed;
  }

  private async switchAtOnce(): Promise<void> {
    const [from, to] = this.activeAndIdle();
    from.dropSessions();
    from.isHung = false;
    await Promise.all([from.goIdle(), this.activate(to)]);
  }

  private async handOver(): Promise<boolean> {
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

  private broadcast(events: readonly OutgoingMessage[]): void {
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
      client.sendInitialEvents();
    }
    await side.listen();
  }

  /** Asks for a client's vote. No answer counts as a refusal. */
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
