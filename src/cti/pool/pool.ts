import { EventEmitter } from 'node:events';
import type { Decoded, Undecoded } from '../codec/codec.js';
import { UnavailableError } from '../errors.js';
import { type Logger, silentLogger } from '../logger.js';
import type { Confirmation, Input, LooseFields, Message, MessageName, RequestName } from '../messages/types.js';
import { formatAddress, parseSides } from '../session/address.js';
import { checkSessionOptions, type OpenSession, type SessionOptions } from '../session/open.js';
import { peripheralFor } from '../session/peripherals.js';
import { type SkipCounts, FrameStats } from '../session/frame-stats.js';
import type { Session } from '../session/session.js';
import { enums } from '../values/index.js';
import { Dispatcher, type DispatchLimits } from './dispatcher.js';
import { type Backoff, Reconnector } from './reconnector.js';
import type { Requester, RequestOptions, WrittenNote } from './requester.js';
import { type SessionRole, Sides } from './sides.js';

export interface PoolOptions extends SessionOptions, Partial<DispatchLimits> {
  /** `HOST[:PORT][,HOST[:PORT]]`: side A and side B. */
  readonly servers: string;
  /** The default is the one agent peripheral that the server lists, or else 5000. */
  readonly peripheralId?: number;
  /** Sessions on the active side. The first carries the events, and the others only requests. */
  readonly sessions?: number;
  readonly backoff?: Backoff;
  readonly logger?: Logger;
}

export interface SessionStatus {
  readonly server: string;
  readonly role: SessionRole;
  readonly lastError?: string;
}

export interface PoolStatus {
  readonly active?: { readonly server: string; readonly protocolVersion: number; readonly servicesGranted: number };
  readonly sessions: readonly SessionStatus[];
  readonly inFlight: number;
  readonly queued: number;
  readonly framesReceived: number;
  readonly skipped: SkipCounts;
}

export interface PoolEvents {
  /** A session has become the active one. Nothing that happened before it is replayed. */
  active: [open: OpenSession];
  /** There is no active session for now. */
  inactive: [];
  event: [event: Message];
  /** An event for which no layout is loaded. */
  undecoded: [event: Undecoded];
  /** An event was lost, because it did not fit its layout. */
  unreadable: [type: string];
  /** The server has confirmed a sign-in. No event repeats all of its options, so the request is passed on. */
  signedIn: [request: Input<'SET_AGENT_STATE_REQ'>];
  /** The server has taken a wrap-up note. No event says who wrote it. */
  noted: [note: WrittenNote];
  /** The sessions or their roles have changed. */
  status: [];
}

export const DEFAULT_REQUEST_TIMEOUT_MS = 20_000;
export const DEFAULT_MAX_IN_FLIGHT = 128;
export const DEFAULT_MAX_QUEUED = 10_000;
const TAKE_OVER_WAIT_MS = 5_000;

/** Keeps sessions to a CTI Server open, and turns InvokeID round trips into promises. */
export class SessionPool extends EventEmitter<PoolEvents> implements Requester {
  readonly requestTimeoutMs: number;
  readonly traffic: FrameStats;
  private readonly dispatcher: Dispatcher;
  private readonly sides: Sides;
  private readonly shared: { backoff: Backoff; logger: Logger };
  private peripheral: number;
  private extras: Reconnector[] = [];
  private readonly paused = new Set<Session>();
  private takeOverTimer?: NodeJS.Timeout;

  constructor(private readonly options: PoolOptions) {
    super();
    checkSessionOptions(options);
    const {
      maxInFlight = DEFAULT_MAX_IN_FLIGHT,
      maxQueued = DEFAULT_MAX_QUEUED,
      requestTimeoutMs = DEFAULT_REQUEST_TIMEOUT_MS,
    } = options;
    const { backoff = { firstMs: 250, maxMs: 5_000 }, logger = silentLogger } = options;
    this.peripheral = peripheralFor(options.peripheralId);
    this.requestTimeoutMs = requestTimeoutMs;
    this.shared = { backoff, logger };
    this.traffic = new FrameStats(logger);
    this.dispatcher = new Dispatcher({ maxInFlight, maxQueued, requestTimeoutMs });

    const addresses = parseSides(options.servers, options.tls !== undefined);
    this.sides = new Sides(
      addresses.map((address) => ({ address, options, traffic: this.traffic })),
      {
        ...this.shared,
        onActive: (open) => this.activated(open),
        onInactive: (successorExpected) => this.deactivated(successorExpected),
        onEvent: (event) => this.announce(event),
        onUnreadable: (type) => this.emit('unreadable', type),
        onChange: () => this.emit('status'),
      },
    );
  }

  get peripheralId(): number {
    return this.peripheral;
  }

  /** Begins to connect, and keeps at it until `close`. */
  start(): this {
    this.sides.start();
    return this;
  }

  async request<R extends RequestName>(
    type: R,
    fields: Input<R>,
    options: RequestOptions = {},
  ): Promise<Confirmation<R>> {
    const confirmation = await this.dispatcher.submit(type, this.addressed(fields), options);
    if (type === 'SET_AGENT_STATE_REQ' && (fields as LooseFields).agentState === enums.AgentState.AGENT_STATE_LOGIN)
      this.emit('signedIn', { ...(fields as Input<'SET_AGENT_STATE_REQ'>), agentPassword: undefined });
    if (options.note) this.emit('noted', options.note);
    return confirmation as Confirmation<R>;
  }

  /** Sends a message that has no InvokeID, such as CONFIG_REQUEST_EVENT. */
  send<N extends MessageName>(type: N, fields: Input<N>): void {
    const { active } = this.sides;
    if (!active) throw new UnavailableError('There is no active CTI session.');
    active.session.send(type, this.addressed(fields) as Input<N>);
  }

  /** Stops reading the session that carries the events, for a listener that cannot keep up. Its answers wait too. */
  pause(): void {
    const session = this.sides.active?.session;
    session?.pause();
    if (session) this.paused.add(session);
  }

  resume(): void {
    for (const session of this.paused) session.resume();
    this.paused.clear();
  }

  status(): PoolStatus {
    const { active } = this.sides;
    const describe = ({ server, lastError }: Reconnector, role: SessionRole): SessionStatus => ({
      server,
      role,
      lastError,
    });
    return {
      active: active && {
        server: formatAddress(active.address),
        protocolVersion: active.terms.version,
        servicesGranted: active.confirmation.servicesGranted,
      },
      sessions: [
        ...this.sides.links.map((link) => describe(link, this.sides.roleOf(link))),
        ...this.extras.map((link) => describe(link, link.open ? 'REQUESTS' : 'CONNECTING')),
      ],
      inFlight: this.dispatcher.inFlight,
      queued: this.dispatcher.queued,
      framesReceived: this.traffic.frames,
      skipped: { ...this.traffic.skipped },
    };
  }

  /** Refuses what is still queued, and ends each session with CLOSE_REQ. */
  async close(): Promise<void> {
    this.dispatcher.refuse('The CTI session pool is closed.');
    await Promise.all([this.closeExtras(), this.sides.close()]);
    clearTimeout(this.takeOverTimer);
  }

  private addressed(fields: LooseFields): LooseFields {
    return Object.assign({}, fields, { peripheralId: fields.peripheralId ?? this.peripheralId });
  }

  private announce(event: Decoded | Undecoded): void {
    if ('body' in event) this.emit('undecoded', event);
    else this.emit('event', event as Message);
  }

  private activated(open: OpenSession): void {
    this.peripheral = peripheralFor(this.options.peripheralId, open.confirmation);
    clearTimeout(this.takeOverTimer);
    void this.closeExtras();
    this.extras = Array.from({ length: (this.options.sessions ?? 1) - 1 }, () => this.openExtraSession(open));
    this.dispatcher.use([open.session]);
    this.emit('active', open);
  }

  private deactivated(successorExpected: boolean): void {
    clearTimeout(this.takeOverTimer);
    void this.closeExtras();
    const refuse = (): void => this.dispatcher.refuse('There is no active CTI session.');
    if (successorExpected) {
      this.dispatcher.use([]);
      this.takeOverTimer = setTimeout(refuse, TAKE_OVER_WAIT_MS);
    } else refuse();
    this.emit('inactive');
  }

  private openExtraSession(main: OpenSession): Reconnector {
    const regroup = (): void => {
      if (!this.extras.includes(link)) return;
      this.dispatcher.use([main.session, ...this.extras.flatMap(({ open }) => open?.session ?? [])]);
      this.emit('status');
    };
    const onEnd = (reason: Error): void => {
      link.sessionEnded(reason);
      regroup();
    };
    const attempt = { address: main.address, options: this.options, traffic: this.traffic, mainTerms: main.terms };
    const link = new Reconnector(attempt, {
      ...this.shared,
      onFailure: () => this.emit('status'),
      onOpen(_, { session }) {
        session.listen({ onEvent: () => undefined, onEnd });
        regroup();
      },
    });
    link.start();
    return link;
  }

  private async closeExtras(): Promise<void> {
    const extras = this.extras.splice(0);
    for (const link of extras) link.stop();
    await Promise.all(extras.flatMap(({ open }) => open?.session.close() ?? []));
  }
}
