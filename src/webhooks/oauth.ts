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
    error_description: z.string().optional().catch(undefined),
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

const MAX_DESCRIPTION = 300;

const basicCredential = ({ clientId, clientSecret }: OAuthOptions): string =>
  btoa([clientId, clientSecret].map(encodeURIComponent).join(':'));

/** A server's own words, on one line. Some servers quote the request, so the secret is taken out in each form that was sent. */
function shown(description: string, options: OAuthOptions): string {
  const { clientSecret: secret } = options;
  const inForm = new URLSearchParams({ secret }).toString().slice('secret='.length);
  return [basicCredential(options), secret, encodeURIComponent(secret), inForm]
    .reduce((text, form) => text.replaceAll(form, '…'), description)
    .replace(/[\s\p{C}]+/gu, ' ')
    .slice(0, MAX_DESCRIPTION);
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
    const { tokenUrl: url, clientId, clientSecret, scope, audience, resource, params, credentialsIn } = this.options;
    const headers = new Headers({ 'content-type': 'application/x-www-form-urlencoded', accept: 'application/json' });
    const form = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scope && { scope }),
      ...(audience && { audience }),
      ...(resource && { resource }),
      ...params,
    });
    if (credentialsIn === 'body') {
      form.set('client_id', clientId);
      form.set('client_secret', clientSecret);
    } else headers.set('authorization', `Basic ${basicCredential(this.options)}`);

    const askedAt = performance.now();
    const { status, body } = await this.post({ url, headers, body: form.toString(), timeoutSeconds, signal });
    const { access_token: value, expires_in: seconds, error = 'no token', error_description: why } = parsed(body);
    if (status >= 300 || !value)
      throw new Error(`it answered ${status} with ${error}${why ? ` (${shown(why, this.options)})` : ''}`);
    this.token = { value, renewAt: askedAt + RENEW_AT * seconds * 1000 };
    return value;
  }

  forget(): void {
    this.token = undefined;
  }
}
