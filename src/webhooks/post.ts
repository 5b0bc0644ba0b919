// One try at one message, signed as https://www.standardwebhooks.com describes.
import { createHmac } from 'node:crypto';
import { messageOf } from '../cti/errors.js';
import type { WebhookOptions } from './options.js';

export interface Failure {
  /** `refused` is about this message, `unavailable` is about the receiver, and `failed` may be about either. */
  readonly kind: 'refused' | 'failed' | 'unavailable';
  readonly reason: string;
  readonly retryAfterMs?: number;
}

const REFUSED = [400, 409, 413, 422];
const UNAVAILABLE = [408, 425, 429, 502, 503, 504];
const MAX_ANSWER_BYTES = 64 * 1024;
const LONGEST_RETRY_AFTER_MS = 3_600_000;

function kindOf(status: number): Failure['kind'] {
  if (REFUSED.includes(status)) return 'refused';
  return UNAVAILABLE.includes(status) ? 'unavailable' : 'failed';
}

function retryAfterMs(header: string | null): number | undefined {
  const ms = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return ms > 0 ? Math.min(ms, LONGEST_RETRY_AFTER_MS) : undefined;
}

/** Only the status counts. A short body is read so that the connection can be used again. */
async function discard({ body }: Response): Promise<void> {
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>)
    if ((bytes += chunk.length) > MAX_ANSWER_BYTES) break;
}

/** Gives undefined if the receiver has taken the message. */
export async function post(
  { url, secret, headers: own, timeout }: WebhookOptions,
  id: string,
  body: string,
  stop: AbortSignal,
): Promise<Failure | undefined> {
  const timestamp = Math.floor(Date.now() / 1000);
  const key = Buffer.from(secret.replace('whsec_', ''), 'base64');
  const headers = new Headers({ 'content-type': 'application/json', 'user-agent': 'cti-graphql' });
  for (const [name, value] of Object.entries(own ?? {})) headers.set(name, value);
  headers.set('webhook-id', id);
  headers.set('webhook-timestamp', String(timestamp));
  headers.set(
    'webhook-signature',
    `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64')}`,
  );

  const request = new AbortController();
  const abort = (): void => request.abort(new Error(`no answer came within ${timeout} s`));
  const timer = setTimeout(abort, timeout * 1000);
  stop.addEventListener('abort', abort);
  try {
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal: request.signal });
    await discard(response).catch(() => undefined);
    const { ok, status } = response;
    if (ok) return undefined;
    return {
      kind: kindOf(status),
      reason: `The receiver answered ${status}${status < 400 ? ', and redirects are not followed' : ''}.`,
      retryAfterMs: retryAfterMs(response.headers.get('retry-after')),
    };
  } catch (error) {
    return {
      kind: 'unavailable',
      reason: `The receiver cannot be reached: ${messageOf((error as Error).cause ?? error)}.`,
    };
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', abort);
  }
}
