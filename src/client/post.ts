// One try at a query or a mutation. It goes over HTTP, where nothing repeats a request without our knowing.
import type { Endpoint } from './endpoint.js';
import type { Result } from './errors.js';

const LONG_TOKEN = 4_000;

const refusal = (code: string, message: string, retryAfterMs?: number): Result => ({
  errors: [{ message, extensions: { code, retryAfterMs } }],
});

/** Rejects if it is unknown what became of the request. */
export async function post(endpoint: Endpoint, init: RequestInit): Promise<Result> {
  const { httpUrl, clock } = endpoint;
  const askedAt = performance.now();
  const response = await fetch(httpUrl, { method: 'POST', ...init });
  const { status, headers } = response;
  endpoint.hasAnswered = true;
  clock.learn(headers.get('gateway-time'), askedAt);
  const answer = (await response.json().catch(() => undefined)) as Result | undefined;
  const isGraphQL = answer?.errors ? answer.errors[0]?.extensions : answer?.data;
  if (answer && isGraphQL) {
    clock.learn(answer.errors?.at(-1)?.extensions?.gatewayTime, askedAt);
    return answer;
  }
  // A 4xx without our kind of body comes from something in between, such as a proxy, and did not reach the gateway.
  if (status === 429)
    return refusal('RATE_LIMITED', `${httpUrl} answered with status 429.`, Number(headers.get('retry-after')) * 1000);
  if (status < 400 || status >= 500 || status === 408) throw new Error(`no answer, with status ${status}`);
  if (Array.isArray(answer?.errors)) return answer;
  const token = new Headers(init.headers).get('authorization') ?? '';
  if (token && status === 401)
    return refusal('UNAUTHENTICATED', `A proxy in front of ${httpUrl} has refused the token, with status 401.`);
  // nginx answers 400 for a header that is too long.
  if (status === 431 || (status === 400 && token.length > LONG_TOKEN))
    return refusal(
      'UNAUTHENTICATED',
      `${httpUrl} answered with status ${status}. The token has ${token.length} bytes, which may be too long for a proxy on the way. For nginx, raise large_client_header_buffers.`,
    );
  return refusal('NOT_FOUND', `${httpUrl} is no gateway: it answered with status ${status}.`);
}
