import { createHmac } from 'node:crypto';
import { messageOf } from '../cti/errors.js';
import { Listeners } from '../live/status.js';
import { AccessTokens } from './oauth.js';
import type { WebhookOptions } from './options.js';
import type { Answer, Post } from './post.js';

export interface Failure {
  /** `unavailable` and `gone` are about the receiver. `refused` is likely about the message, and `failed` may be. */
  readonly kind: 'refused' | 'failed' | 'unavailable' | 'gone';
  readonly reason: string;
  readonly retryAfterMs?: number;
}

const REFUSED = [400, 409, 413, 422];
const UNAVAILABLE = [408, 425, 429, 502, 503, 504];
const LONGEST_RETRY_AFTER_MS = 3_600_000;

function retryAfterMs(header: string | null): number | undefined {
  const ms = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return ms > 0 ? Math.min(ms, LONGEST_RETRY_AFTER_MS) : undefined;
}

function failureIn({ status, headers }: Answer): Failure | undefined {
  if (status < 300) return undefined;
  if (status === 410)
    return { kind: 'gone', reason: 'The receiver answered 410, so the webhook is paused until a reload.' };
  const details = {
    reason: `The receiver answered ${status}${status < 400 ? ', and redirects are not followed' : ''}.`,
    retryAfterMs: retryAfterMs(headers.get('retry-after')),
  };
  if (REFUSED.includes(status)) return { kind: 'refused', ...details };
  return { kind: UNAVAILABLE.includes(status) ? 'unavailable' : 'failed', ...details };
}

/** The headers of a message, signed as https://www.standardwebhooks.com describes. */
function headersFor({ secret, headers: own }: WebhookOptions, id: string, body: string): Headers {
  const timestamp = Math.floor(Date.now() / 1000);
  const signatures = [secret].flat().map((each) => {
    const key = Buffer.from(each.replace('whsec_', ''), 'base64');
    return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64')}`;
  });
  const headers = new Headers({ 'content-type': 'application/json', 'user-agent': 'cti-graphql' });
  for (const [name, value] of Object.entries(own ?? {})) headers.set(name, value);
  headers.set('webhook-id', id);
  headers.set('webhook-timestamp', String(timestamp));
  headers.set('webhook-signature', signatures.join(' '));
  return headers;
}

/** Where one webhook's messages go, with the credentials that a reload may change. */
export class Receiver {
  private tokens?: AccessTokens;
  private readonly reloads = new Listeners();

  constructor(
    public options: WebhookOptions,
    private readonly post: Post,
  ) {
    this.reload(options);
  }

  reload(options: WebhookOptions): void {
    this.options = options;
    this.tokens = options.oauth && new AccessTokens(options.oauth, this.post);
    this.reloads.notify();
  }

  /** One try at one request. Gives undefined if the receiver has taken it. */
  async send(id: string, body: string, signal: AbortSignal): Promise<Failure | undefined> {
    const { options, tokens } = this;
    const { url, timeout: timeoutSeconds } = options;
    const headers = headersFor(options, id, body);
    try {
      if (tokens) headers.set('authorization', `Bearer ${await tokens.get(timeoutSeconds, signal)}`);
    } catch (error) {
      return { kind: 'unavailable', reason: `The token server gave no token: ${messageOf(error)}.` };
    }
    try {
      const answer = await this.post({ url, headers, body, timeoutSeconds, signal });
      if (answer.status === 401 || answer.status === 403) tokens?.forget();
      return failureIn(answer);
    } catch (error) {
      return { kind: 'unavailable', reason: `The receiver cannot be reached: ${messageOf(error)}.` };
    }
  }

  /** Waits for `ms`, which may be infinite. A reload ends the wait, since it may have mended what was wrong. */
  pause(ms: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        stopListening();
        signal.removeEventListener('abort', end);
        resolve();
      };
      const timer = ms < Infinity ? setTimeout(end, ms) : undefined;
      const stopListening = this.reloads.add(end);
      signal.addEventListener('abort', end);
      if (signal.aborted) end();
    });
  }
}
