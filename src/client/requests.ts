// Queries and mutations go over HTTP, which never repeats a request by itself.
import type { FormattedExecutionResult } from 'graphql';
import type { Operation } from './documents.js';
import { answerError, ClientError, codeOf, isRetryable, networkError, pauseAfter } from './errors.js';
import type { Token } from './token.js';

export interface RequestOptions {
  /** By default each request makes its own key. Give one to make a double click, or a page reload, harmless too. */
  readonly idempotencyKey?: string;
  /** How long to go on trying. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

/** Node says when a connection was never made. A browser does not, so there any failure may have been a lost reply. */
const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT'];

const randomKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

function within<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

function pause(ms: number, signal: AbortSignal): Promise<unknown> {
  let timer: ReturnType<typeof setTimeout>;
  return within(signal, new Promise((resolve) => (timer = setTimeout(resolve, ms)))).catch(() => clearTimeout(timer));
}

async function post(url: string, init: RequestInit): Promise<FormattedExecutionResult> {
  const response = await fetch(url, { method: 'POST', ...init });
  const answer = (await response.json().catch(() => undefined)) as FormattedExecutionResult | undefined;
  if (answer?.data ?? Array.isArray(answer?.errors)) return answer;
  const { status } = response;
  // A 4xx without a GraphQL body comes from something in between, such as a proxy that has no such route.
  if (status >= 400 && status < 500 && status !== 408)
    return {
      errors: [
        { message: `${url} is no gateway: it answered with status ${status}.`, extensions: { code: 'NOT_FOUND' } },
      ],
    };
  throw new Error(`no answer, with status ${status}`);
}

/** A mutation that has partly run is not tried again, since the rest would then run out of its order. */
const isWorthRetrying = ({ code, errors, data }: ClientError, isMutation: boolean): boolean =>
  [code, ...errors.map(codeOf)].every(isRetryable) && !(isMutation && Object.values(data ?? {}).some(Boolean));

async function tryUntil(
  signal: AbortSignal,
  url: string,
  token: Token,
  { query, type }: Operation,
  variables: unknown,
  { idempotencyKey = randomKey(), signal: outer }: RequestOptions,
): Promise<unknown> {
  if (type === 'subscription') throw new ClientError('BAD_DOCUMENT', 'For a subscription, use watch or events.');
  if (!/^[!-~]+$/.test(idempotencyKey))
    throw new ClientError('BAD_USER_INPUT', 'An idempotencyKey goes in a header, so it must be ASCII with no spaces.');
  const isMutation = type === 'mutation';
  const body = JSON.stringify({ query, variables });
  /** The start time of the first try whose answer was lost. */
  let lostAt: number | undefined;

  async function attempt(): Promise<unknown> {
    const { headers, refused } = await within(signal, token.take());
    signal.throwIfAborted();
    const startedAt = Date.now();
    headers['content-type'] = 'application/json';
    if (isMutation) headers['idempotency-key'] = idempotencyKey;
    if (isMutation && lostAt) headers['idempotency-age'] = String(Math.max(0, startedAt - lostAt));
    const { data, errors } = await post(url, { headers, body, signal }).catch((error: Error) => {
      if (!NEVER_CONNECTED.includes((error.cause as { code?: string } | undefined)?.code ?? '')) lostAt ??= startedAt;
      throw error;
    });
    if (errors?.some((error) => codeOf(error) === 'UNAUTHENTICATED')) refused();
    if (errors) throw answerError(errors, data);
    return data;
  }

  let failure: ClientError | undefined;
  for (let failures = 0, refusals = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof ClientError) failure = error;
      // An earlier failure says more than the time-out that cut this try short.
      else if (!signal.aborted || !failure) failure = networkError(error);
    }
    const isRefusedForGood = failure.code === 'UNAUTHENTICATED' && (!token.isRenewable || refusals++ > 0);
    if (isRefusedForGood || !isWorthRetrying(failure, isMutation)) break;
    await pause(Math.max(pauseAfter(failures), Number(failure.errors[0]?.extensions?.retryAfterMs) || 0), signal);
    if (signal.aborted) break;
  }

  // After a lost answer, only the command's own outcome is certain. Any other error leaves it unknown.
  const isOwnOutcome = (code: string): boolean =>
    /^(CTI_REJECTED|OUTCOME_UNKNOWN|BAD_USER_INPUT|NOT_FOUND)$/.test(code);
  const isSettled =
    failure.errors.length > 0 && failure.errors.every((error) => error.path && isOwnOutcome(codeOf(error)));
  if (isMutation && lostAt && !isSettled) {
    const message = `An answer was lost, so the command may have run. Check the state before repeating it. ${failure.message}`;
    throw new ClientError('OUTCOME_UNKNOWN', message, failure.errors, failure.data);
  }
  throw outer?.aborted ? new ClientError('ABORTED', 'The request was aborted.') : failure;
}

export function request(
  url: string,
  token: Token,
  operation: Operation,
  variables: unknown,
  options: RequestOptions,
): Promise<unknown> {
  const { signal, timeoutMs = 30_000 } = options;
  const deadline = new AbortController();
  const abort = (): void => deadline.abort(new Error('no answer came in time'));
  const timer = setTimeout(abort, timeoutMs);
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  return tryUntil(deadline.signal, url, token, operation, variables, options).finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  });
}
