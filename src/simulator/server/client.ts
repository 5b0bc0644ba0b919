import type { Socket } from 'node:net';
import type { Codec, Decoded } from '../../cti/codec/codec.js';
import { Framer } from '../../cti/codec/framer.js';
import { HEADER_BYTES, NEWEST_VERSION, OLDEST_VERSION } from '../../cti/codec/limits.js';
import { FramingError } from '../../cti/errors.js';
import { messages } from '../../cti/messages/index.js';
import {
  confirmationOf,
  type Fields,
  type LooseFields,
  type Message,
  type RequestName,
} from '../../cti/messages/types.js';
import { enums, masks, nulls } from '../../cti/values/index.js';
import { download, rosters } from '../centre/configuration.js';
import type { OutgoingMessage, World } from '../centre/world.js';
import { Refusal } from '../refusal.js';
import { agentRequests } from '../requests/agent-requests.js';
import { callRequests } from '../requests/call-requests.js';
import type { Sender } from '../requests/handler.js';
import { supervisorRequests } from '../requests/supervisor-requests.js';
import { type Grant, mayRequest, SUPPORTED_SERVICES, wants } from './grants.js';
import type { Health } from './health.js';
import { checkOpening, decodeStrictly } from './strictness.js';

type AnyHandler = (world: World, request: LooseFields, sender: Sender) => LooseFields | undefined;
const handlers = { ...agentRequests, ...callRequests, ...supervisorRequests } as Partial<Record<string, AnyHandler>>;
const { CTIService } = masks;

/** What a session needs from the side that it is connected to. */
export interface Host {
  readonly world: World;
  readonly isActive: boolean;
  readonly isSilent: boolean;
  readonly health: Health;
  readonly clientIds: readonly string[];
  codecFor(version: number): Codec;
  /** Throws if this side will not take such a session now. */
  admit(wantsStandby: boolean): void;
  onRequest(message: Decoded): void;
  flush(): void;
}

const MAX_UNSENT_BYTES = 64 * 1024 * 1024;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The server's end of one session. */
export class Client {
  grant?: Grant;
  /** Called with the client's vote on maintenance. */
  onVote?: (accepted: boolean) => void;
  private codec: Codec;
  /** Updates go only to a session that has asked for the configuration. */
  private hasConfiguration = false;
  private idleTimer?: NodeJS.Timeout;

  constructor(
    readonly socket: Socket,
    private readonly host: Host,
  ) {
    const framer = new Framer();
    this.codec = host.codecFor(NEWEST_VERSION);
    socket.setNoDelay();
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk: Buffer) => {
      try {
        framer.push(chunk, (frame) => this.receive(frame));
      } catch (error) {
        if (!(error instanceof FramingError)) throw error;
        socket.destroy();
      }
    });
    socket.on('close', () => clearTimeout(this.idleTimer));
  }

  get hasStandbyService(): boolean {
    return ((this.grant?.services ?? 0) & CTIService.CTI_SERVICE_ACTIVE_STANDBY) !== 0;
  }

  /** Sends an event if the session has asked for its kind and its version has it. */
  offer(event: OutgoingMessage): void {
    const isInVersion = (this.codec.layout(event.type)?.since ?? 0) <= this.codec.version;
    const isDue = this.hasConfiguration || !event.type.startsWith('CONFIG_');
    if (this.grant && isInVersion && isDue && wants(this.grant, event)) this.send(event);
  }

  send({ type, fields }: OutgoingMessage): void {
    const { socket } = this;
    if (this.host.isSilent || !socket.writable) return;
    if (socket.writableLength > MAX_UNSENT_BYTES) return void socket.destroy();
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    socket.write(this.codec.encodeLoose(type, fields, { dropNewer: true }));
  }

  /** Sends what a server sends, unasked, to a session that has just become active. */
  sendInitialEvents(): void {
    for (const roster of rosters(this.host.world)) this.offer(roster);
    this.offer(this.host.health.announcement());
  }

  private receive(frame: Buffer): void {
    if (this.host.isSilent || !this.socket.writable) return;
    this.idleTimer?.refresh();
    const hasInvokeId = frame.length >= HEADER_BYTES + 4 && !this.codec.typeOf(frame).endsWith('_EVENT');
    const invokeId = hasInvokeId ? frame.readUInt32BE(HEADER_BYTES) : undefined;
    try {
      if (!this.grant && frame.readUInt32BE(4) === messages.OPEN_REQ.type) this.chooseVersion(frame);
      const message = decodeStrictly(this.codec, frame);
      this.host.onRequest(message);
      this.dispatch(message as Message, invokeId);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const { code, peripheralErrorCode } = error;
      const confirmation = peripheralErrorCode === undefined ? 'FAILURE_CONF' : 'CONTROL_FAILURE_CONF';
      const type = invokeId === undefined ? 'FAILURE_EVENT' : confirmation;
      this.send({ type, fields: { invokeId, status: code, failureCode: code, peripheralErrorCode } });
    }
    this.host.flush();
  }

  /** The version decides how the rest of OPEN_REQ is read. */
  private chooseVersion(frame: Buffer): void {
    const version = frame.length >= HEADER_BYTES + 8 ? frame.readUInt32BE(HEADER_BYTES + 4) : 0;
    const newest = Math.min(NEWEST_VERSION, this.host.world.options.maxVersion ?? NEWEST_VERSION);
    if (version < OLDEST_VERSION || version > newest) throw Refusal.status('E_CTI_INVALID_VERSION');
    this.codec = this.host.codecFor(version);
  }

  private dispatch({ type, fields }: Message, invokeId: number | undefined): void {
    const { host, grant } = this;
    const confirm = (answer?: LooseFields): void =>
      this.send({ type: confirmationOf(type as RequestName), fields: { ...answer, invokeId } });
    if (type === 'OPEN_REQ') return this.open(fields, confirm);
    if (!grant) throw Refusal.status('E_CTI_SESSION_NOT_OPEN');
    if (type === 'HEARTBEAT_REQ') return confirm();
    if (type === 'ACTIVE_MAINTENANCE_RESP_MSG') return this.onVote?.(fields.maintenanceModeAccepted);
    if (type === 'CLOSE_REQ' || type === 'STOPPING_REQUESTS_TO_THIS_SIDE_IND') {
      if (type === 'CLOSE_REQ') confirm();
      return void this.socket.end();
    }

    if (!host.isActive) throw Refusal.status('E_CTI_SERVER_NOT_MASTER');
    const needsNoService = type === 'CONFIG_REQUEST_EVENT' && host.world.has('configuration-not-granted');
    if (!needsNoService && !mayRequest(grant, type)) throw Refusal.status('E_CTI_FUNCTION_NOT_AVAILABLE');
    if ('peripheralId' in fields && fields.peripheralId !== host.world.peripheralId)
      throw Refusal.status('E_CTI_INVALID_PERIPHERAL_ID');
    if (type === 'CONFIG_REQUEST_EVENT') return this.configure(fields.configInformation);

    const handler = handlers[type];
    if (!handler) throw Refusal.status('E_CTI_FUNCTION_NOT_AVAILABLE');
    host.health.admit(type);
    const answer = handler(host.world, fields, { clientId: grant.request.clientId ?? '', clientIds: host.clientIds });
    if (host.world.has('events-before-confirmations')) host.flush();
    confirm(answer);
  }

  private open(request: Fields<'OPEN_REQ'>, confirm: (answer: LooseFields) => void): void {
    const { host } = this;
    const { world, health } = host;
    if (this.grant) throw Refusal.status('E_CTI_SESSION_ALREADY_OPEN');
    checkOpening(request, world.has('old-masks'));
    if (![nulls.NULL_PERIPHERAL_ID, world.peripheralId].includes(request.peripheralId))
      throw Refusal.status('E_CTI_INVALID_PERIPHERAL_ID');
    if (world.has('no-supervisor-service') && request.servicesRequested & CTIService.CTI_SERVICE_SUPERVISOR)
      throw Refusal.status('E_CTI_FUNCTION_NOT_AVAILABLE');
    const withholds = world.has('no-configuration') || world.has('configuration-not-granted');
    const withheld = withholds ? CTIService.CTI_SERVICE_CONFIG_EVENTS : 0;
    const services = request.servicesRequested & SUPPORTED_SERVICES & (world.options.services ?? ~0) & ~withheld;
    host.admit((services & CTIService.CTI_SERVICE_ACTIVE_STANDBY) !== 0);

    this.grant = { request, services };
    this.idleTimer = setTimeout(() => this.socket.destroy(), Math.min(request.idleTimeout * 1000, LONGEST_TIMER_MS));
    confirm({
      servicesGranted: services,
      pgStatus: health.pgStatus,
      icmCentralControllerTime: Math.floor(world.now / 1000),
      peripheralOnline: health.isPeripheralOnline,
      peripheralType: enums.PeripheralType.PT_ENTERPRISE_AGENT,
      agentState: enums.AgentState.AGENT_STATE_UNKNOWN,
      departmentId: -1,
      sessionType: enums.SessionType[host.isActive ? 'ACTIVE' : 'STANDBY'],
      peripherals: [{ fltPeripheralId: world.peripheralId, multilineAgentControl: 0 }],
    });
    if (host.isActive) this.sendInitialEvents();
  }

  private configure(wanted: number): void {
    if (this.host.world.has('silent-configuration')) return;
    this.hasConfiguration = true;
    for (const message of download(this.host.world, wanted)) this.offer(message);
  }
}
