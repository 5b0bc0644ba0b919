import type { Decoded, Undecoded } from '../codec/codec.js';
import { messageOf } from '../errors.js';
import type { Logger } from '../logger.js';
import type { Message } from '../messages/types.js';
import { type Attempt, isStandby, type OpenSession } from '../session/open.js';
import { masks } from '../values/index.js';
import { type Backoff, Reconnector } from './reconnector.js';

export interface SidesOwner {
  readonly backoff: Backoff;
  readonly logger: Logger;
  /** Called when a session begins to carry the events. Whatever happened before is lost. */
  onActive(open: OpenSession): void;
  /** Called when the active side takes no more requests. `successorExpected` says whether waiting is worthwhile. */
  onInactive(successorExpected: boolean): void;
  onEvent(event: Decoded | Undecoded): void;
  onUnreadable(type: string): void;
  onChange(): void;
}

export type SessionRole = 'ACTIVE' | 'STANDBY' | 'REQUESTS' | 'LEAVING' | 'CONNECTING' | 'IDLE';

// The longest wait for the standby's promotion, because the old side must be told within 5 s of the verdict.
const HAND_OVER_MS = 4_000;
// The wait for the last answers from the old side, which drops the socket once it is told.
const LAST_ANSWERS_MS = 500;

/** Decides which of the server's two sides is active, and follows it through failover and maintenance. */
export class Sides {
  readonly links: readonly Reconnector[];
  private activeLink?: Reconnector;
  /** The sessions that are being left, each with the timer for its next step. */
  private readonly leaving = new Map<OpenSession, NodeJS.Timeout>();
  private closed = false;

  constructor(
    attempts: readonly Attempt[],
    private readonly owner: SidesOwner,
  ) {
    const { backoff, logger } = owner;
    const onOpen = (link: Reconnector, open: OpenSession): void => this.opened(link, open);
    this.links = attempts.map(
      (attempt) => new Reconnector(attempt, { backoff, logger, onOpen, onFailure: () => owner.onChange() }),
    );
  }

  get active(): OpenSession | undefined {
    return this.activeLink?.open;
  }

  roleOf(link: Reconnector): SessionRole {
    if (!link.open) return link.isWanted ? 'CONNECTING' : 'IDLE';
    if (this.leaving.has(link.open)) return 'LEAVING';
    return link === this.activeLink ? 'ACTIVE' : 'STANDBY';
  }

  /** Both sides are dialled at once, because the idle one may stay silent instead of refusing. */
  start(): void {
    for (const link of this.links) link.start();
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const link of this.links) link.stop();
    await Promise.all(this.links.flatMap((link) => link.open?.session.close() ?? []));
  }

  private opened(link: Reconnector, open: OpenSession): void {
    const current = this.active;
    if (isStandby(open)) this.owner.logger.info({ server: link.server }, 'Standby CTI session open');
    // The other side has a live session, so this one is closed. If that one is in fact dead, heartbeats will show it.
    else if (current && !this.leaving.has(current))
      this.leaving.set(
        open,
        setTimeout(() => void open.session.close()),
      );
    else this.activate(link, open);

    open.session.listen({
      onEvent: (event) => this.onSessionEvent(link, open, event),
      onUnreadable: (type) => link === this.activeLink && this.owner.onUnreadable(type),
      onEnd: (reason) => this.ended(link, open, reason),
    });
    this.owner.onChange();
  }

  private activate(link: Reconnector, open: OpenSession): void {
    const previous = this.active;
    this.activeLink = link;
    // The maintenance verdict may come after the promotion, so the old side is told without waiting for it.
    if (previous) this.leaveAfter(previous, LAST_ANSWERS_MS);

    const hasStandby = (open.confirmation.servicesGranted & masks.CTIService.CTI_SERVICE_ACTIVE_STANDBY) !== 0;
    for (const other of this.links) {
      if (other === link || hasStandby) other.start();
      else other.stop();
    }
    this.owner.logger.info({ server: link.server, protocolVersion: open.terms.version }, 'CTI session active');
    this.owner.onActive(open);
    this.owner.onChange();
  }

  private onSessionEvent(link: Reconnector, open: OpenSession, event: Decoded | Undecoded): void {
    if (this.closed || !open.session.isOpen) return;
    const { type, fields } = event as Message;
    if (type === 'ACTIVE_MAINTENANCE_REQ_MSG' && open.terms.version >= 24) {
      // The gateway always accepts, because a refusal would block the customer's maintenance.
      open.session.send('ACTIVE_MAINTENANCE_RESP_MSG', { invokeId: fields.invokeId, maintenanceModeAccepted: true });
    } else if (type === 'ACTIVE_MAINTENANCE_EVENT_MSG') {
      if (fields.maintenanceModeStatus) this.beginMaintenance(link, open);
    } else if (type === 'STANDBY_ACTIVE_EVENT_MSG') {
      if (this.roleOf(link) === 'STANDBY') this.activate(link, open);
    } else if (link === this.activeLink) this.owner.onEvent(event);
  }

  private beginMaintenance(link: Reconnector, open: OpenSession): void {
    this.owner.logger.info({ server: link.server }, 'This side of the CTI Server goes into maintenance');
    if (link !== this.activeLink) return this.leaveAfter(open, 0);
    this.leaveAfter(open, HAND_OVER_MS);
    this.owner.onInactive(true);
    this.redialOthers(link);
    this.owner.onChange();
  }

  private leaveAfter(open: OpenSession, afterMs: number): void {
    const { session, terms } = open;
    const tell = (): void => {
      if (terms.version >= 24) session.send('STOPPING_REQUESTS_TO_THIS_SIDE_IND', {});
      const giveUp = (): void => session.end(new Error('the other side took over'));
      this.leaving.set(open, setTimeout(giveUp, LAST_ANSWERS_MS));
    };
    clearTimeout(this.leaving.get(open));
    this.leaving.set(open, setTimeout(tell, afterMs));
  }

  private ended(link: Reconnector, open: OpenSession, reason: Error): void {
    const expected = this.closed || this.leaving.has(open);
    clearTimeout(this.leaving.get(open));
    this.leaving.delete(open);
    this.owner.logger[expected ? 'info' : 'warn']({ server: link.server }, `CTI session ended: ${messageOf(reason)}`);
    link.sessionEnded(reason);
    if (link === this.activeLink) {
      this.activeLink = undefined;
      this.owner.onInactive(!this.closed && this.links.some((other) => other.open));
      if (!this.closed) this.redialOthers(link);
    }
    this.owner.onChange();
  }

  private redialOthers(link: Reconnector): void {
    for (const other of this.links) if (other !== link && !other.open) other.redialNow();
  }
}
