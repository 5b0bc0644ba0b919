// The client-credentials grant of RFC 6749, section 4.4.
import { z } from 'zod';
import type { OAuthOptions } from './options.js';
import type { Post } from './post.js';

const answerSchema = z
  .object({
    access_token: z
      .string()
      .regex(/^[ -~]+$/)
      .optional(),
    // Some servers give the lifetime as text, and some give none.
    expires_in: z.coerce.number().positive().catch(Infinity),
    error: z
      .string()
      .regex(/^[\w .-]{1,64}$/)
      .optional()
      .catch(undefined),
  })
  .catch({ expires_in: Infinity });

/** A token is renewed when this share of its life has passed, so that none expires on its way. */
const RENEW_AT = 0.8;

function parsed(body: string): z.output<typeof answerSchema> {
  try {
    return answerSchema.parse(JSON.parse(body));
  } catch {
    return answerSchema.parse({});
  }
}

export class AccessTokens {
  private token?: { readonly value: string; readonly renewAt: number };

  constructor(
    private readonly options: OAuthOptions,
    private readonly post: Post,
  ) {}

  /** Rejects with a message that holds no secret. */
  async get(timeoutSeconds: number, signal: AbortSignal): Promise<string> {
    if (this.token && performance.now() < this.token.renewAt) return this.token.value;
    const { tokenUrl: url, clientId, clientSecret, scope, audience, credentialsIn } = this.options;
    const headers = new Headers({ 'content-type': 'application/x-www-form-urlencoded', accept: 'application/json' });
    const form = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scope && { scope }),
      ...(audience && { audience }),
    });
    if (credentialsIn === 'body') {
      form.set('client_id', clientId);
      form.set('client_secret', clientSecret);
    } else headers.set('authorization', `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(':'))}`);

    const askedAt = performance.now();
    const { status, body } = await this.post({ url, headers, body: form.toString(), timeoutSeconds, signal });
    const { access_token: value, expires_in: seconds, error } = parsed(body);
    if (status >= 300 || !value) throw new Error(`it answered ${status} with ${error ?? 'no token'}`);
    this.token = { value, renewAt: askedAt + RENEW_AT * seconds * 1000 };
    return value;
  }

  forget(): void {
    this.token = undefined;
  }
}
