import { GatewayClock } from './clock.js';
import { ClientError } from './errors.js';
import { describeFailure } from './network-errors.js';
import { Token, type TokenSource } from './token.js';
import { within } from './waiting.js';

/** What requests and the WebSocket both know of the gateway. */
export class Endpoint {
  readonly httpUrl: string;
  readonly wsUrl: string;
  readonly token: Token;
  readonly clock = new GatewayClock();
  /** Once the gateway has answered, the page's origin is known to be allowed. */
  hasAnswered = false;
  /** The page's origin, if the gateway has another. */
  private readonly foreignOrigin?: string;

  constructor(
    url: string,
    token: TokenSource | undefined,
    readonly silenceMs: number,
  ) {
    const page = (globalThis as { location?: { href: string; origin: string } }).location;
    const { href } = new URL(url, page?.href);
    this.httpUrl = href.replace(/^ws/, 'http');
    this.wsUrl = href.replace(/^http/, 'ws');
    this.token = new Token(token, silenceMs);
    if (page && page.origin !== new URL(this.httpUrl).origin) this.foreignOrigin = page.origin;
  }

  networkError(why: unknown): ClientError {
    const isSuspect = this.foreignOrigin && !this.hasAnswered;
    const hint = isSuspect ? ` If it is running, check that its --allow-origin has ${this.foreignOrigin}.` : '';
    return new ClientError('NETWORK_ERROR', `The gateway cannot be reached: ${describeFailure(why)}.${hint}`);
  }

  /** A browser reports a refused origin as a network failure, so the gateway is asked in a way that any page may read. */
  async originRefusal(signal: AbortSignal): Promise<ClientError | undefined> {
    if (!this.foreignOrigin || this.hasAnswered) return undefined;
    const asking = fetch(new URL('?origin-check', this.httpUrl), { signal });
    const answer = await within(this.silenceMs / 6, signal, asking).catch(() => undefined);
    if (answer?.status !== 403 || this.hasAnswered) return undefined;
    return new ClientError(
      'FORBIDDEN',
      `The gateway refuses this page. Add ${this.foreignOrigin} to its --allow-origin.`,
    );
  }
}
