import { stopwatch } from './clock.js';
import type { Operation } from './documents.js';
import type { Endpoint } from './endpoint.js';
import { answerError, ClientError, codeOf, isRetryable, type Result } from './errors.js';
import { isCertificateError, wasNeverSent } from './network-errors.js';
import { post } from './post.js';
import type { Credential } from './token.js';
import { after, pauseAfter, type Timer } from './waiting.js';

export interface RequestOptions {
  /** By default each request makes its own key. Give one to make a double click, or a page reload, harmless too. */
  readonly idempotencyKey?: string;
  /** How long to go on trying. It may be `Infinity`. */
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

interface Try {
  readonly age: () => number;
  readonly abort: AbortController;
}

const MAX_OPEN_TRIES = 5;
/** These errors are the mutation's own outcome, whichever try has fetched them. */
const OWN_OUTCOME = /^(CTI_REJECTED|OUTCOME_UNKNOWN|BAD_USER_INPUT|NOT_FOUND)$/;

const randomKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

/**
 * One query or mutation, with all its tries. A try that has no answer may be slow or on a dead connection, so it stays
 * open while another is made, and the first answer counts. The idempotency key lets only one of them run.
 */
export class Request {
  private readonly isMutation: boolean;
  private readonly key: string;
  private readonly variables: unknown;
  private readonly open = new Set<Try>();
  /** The oldest try that may have run, and whose answer will never come. */
  private lost?: Try;
  private failure?: ClientError;
  private failures = 0;
  /** Tries that overlap share a token, so it is tokens that are counted and not refusals. */
  private readonly refusedTokens = new Set<Credential>();
  private nextTry: Timer;
  private readonly ended = new AbortController();
  private settle: (error: ClientError | undefined, data?: unknown) => void = () => undefined;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly operation: Operation,
    variables: object | undefined,
    private readonly options: RequestOptions,
  ) {
    this.isMutation = operation.type === 'mutation';
    this.key = options.idempotencyKey ?? randomKey();
    this.variables = JSON.parse(JSON.stringify(variables ?? {}));
    if (operation.type === 'subscription')
      throw new ClientError('BAD_DOCUMENT', 'For a subscription, use watch or events.');
    if (!/^[!-~]+$/.test(this.key))
      throw new ClientError(
        'BAD_USER_INPUT',
        'An idempotencyKey goes in a header, so it must be ASCII with no spaces.',
      );
  }

  /** The first try waits for `turn`. That wait counts towards the time-out. */
  run(turn: Promise<unknown> = Promise.resolve()): Promise<unknown> {
    const { signal, timeoutMs = 30_000 } = this.options;
    const abort = (): void => this.giveUp(new ClientError('ABORTED', 'The request was aborted.'));
    const timeOut = (): void => this.giveUp(this.failure ?? this.endpoint.networkError('no answer came in time'));
    const deadline = after(timeoutMs, timeOut);
    signal?.addEventListener('abort', abort);
    return new Promise((resolve, reject) => {
      this.settle = (error, data) => {
        clearTimeout(deadline);
        clearTimeout(this.nextTry);
        signal?.removeEventListener('abort', abort);
        for (const each of [this.ended, ...[...this.open].map((open) => open.abort)]) each.abort();
        if (error) reject(error);
        else resolve(data);
      };
      if (signal?.aborted) abort();
      else void turn.then(() => this.begin());
    });
  }

  private get isOver(): boolean {
    return this.ended.signal.aborted;
  }

  /** The age of the oldest try that may have run, and has not answered. */
  private get unansweredAge(): number | undefined {
    const ages = [...this.open, ...(this.lost ? [this.lost] : [])].map(({ age }) => age());
    return ages.length ? Math.max(...ages) : undefined;
  }

  private tryAgainIn(ms: number): void {
    clearTimeout(this.nextTry);
    this.nextTry = after(ms, () => void this.begin());
  }

  private async begin(): Promise<void> {
    if (this.isOver) return;
    const { token, silenceMs } = this.endpoint;
    const credential = await token.take(this.ended.signal).catch((error: ClientError) => error);
    if (this.isOver) return;
    if (credential instanceof ClientError)
      return token.isRenewable ? this.onFailure(credential) : this.giveUp(credential);
    const [oldest] = this.open;
    if (this.open.size >= MAX_OPEN_TRIES) oldest?.abort.abort();
    // By default a silent request is tried again after 2.5, 5, 10 and 20 s.
    this.tryAgainIn(Math.min(2 * silenceMs, Math.max(silenceMs / 6, oldest?.age() ?? 0)));
    await this.send(credential);
  }

  private async send(credential: Credential): Promise<void> {
    const { endpoint, open } = this;
    const init = this.initFor(credential);
    const own = { age: stopwatch(), abort: new AbortController() };
    open.add(own);
    let isForGood = false;
    const answer = await post(endpoint, { ...init, signal: own.abort.signal }).catch(async (error: unknown) => {
      const refusal = this.isOver ? undefined : await endpoint.originRefusal(own.abort.signal);
      // A browser asks before it posts, so no try from a refused origin has reached the gateway.
      if (refusal) this.settle(refusal);
      isForGood = isCertificateError(error);
      if (!wasNeverSent(error) && own.age() >= (this.lost?.age() ?? 0)) this.lost = own;
      return endpoint.networkError(error);
    });
    open.delete(own);
    if (this.isOver || own.abort.signal.aborted) return;
    if (!(answer instanceof ClientError)) this.onAnswer(answer, credential, own.age());
    else if (isForGood) this.giveUp(answer);
    else this.onFailure(answer);
  }

  /**
   * Each try of a mutation says when the first unanswered one began, by the gateway's clock, which no delay on the way
   * can change. A gateway that has restarted since then sends nothing. If that clock is unknown, a retry names the year
   * 1970, and the refusal tells the time. Gateways of an earlier release know only `Idempotency-Age`.
   */
  private initFor(credential: Credential): RequestInit {
    const { clock } = this.endpoint;
    const { unansweredAge: age, variables } = this;
    const { query } = this.operation;
    const headers: Record<string, string> = { ...credential.headers, 'content-type': 'application/json' };
    if (!this.isMutation) return { headers, body: JSON.stringify({ query, variables }) };
    headers['idempotency-key'] = this.key;
    if (age !== undefined) headers['idempotency-age'] = String(age);
    const idempotencySince = age === undefined || clock.isKnown ? clock.now() - (age ?? 0) : 0;
    return { headers, body: JSON.stringify({ query, variables, extensions: { idempotencySince } }) };
  }

  private onAnswer({ data, errors }: Result, credential: Credential, tookMs: number): void {
    if (!errors) return this.settle(undefined, data);
    const { token, clock, silenceMs } = this.endpoint;
    const error = answerError(errors, data);
    const remembersSince = errors.at(-1)?.extensions?.remembersSince;
    if (typeof remembersSince === 'number') {
      const age = this.lost?.age();
      return age !== undefined && clock.now() - age < remembersSince ? this.giveUp(error) : this.onFailure(error, true);
    }
    if (errors.some((each) => codeOf(each) === 'UNAUTHENTICATED')) {
      token.refuse(credential);
      // A token that was slow to arrive may have expired on the way, which says nothing against the next one.
      if (tookMs < silenceMs / 6) this.refusedTokens.add(credential);
      if (!token.isRenewable || this.refusedTokens.size > 1) return this.giveUp(error);
    }
    // A mutation that has partly run is not tried again, since the rest would then run out of its order.
    const hasPartlyRun = this.isMutation && Object.values(data ?? {}).some(Boolean);
    if (hasPartlyRun || !errors.map(codeOf).every(isRetryable)) this.giveUp(error);
    else this.onFailure(error);
  }

  private onFailure(error: ClientError, isAboutClock = false): void {
    if (!isAboutClock) this.failure = error;
    const asked = Number(error.errors[0]?.extensions?.retryAfterMs) || 0;
    this.tryAgainIn(Math.max(pauseAfter(this.failures++, this.endpoint.silenceMs), asked));
  }

  /** While a try is unanswered, only the mutation's own outcome is certain. Any other error leaves it unknown. */
  private giveUp(error: ClientError): void {
    const { errors, data, message, code } = error;
    const isCertain =
      code.startsWith('GRAPHQL_') ||
      (errors.length > 0 && errors.every((each) => each.path && OWN_OUTCOME.test(codeOf(each))));
    if (!this.isMutation || this.unansweredAge === undefined || isCertain) return this.settle(error);
    const warning = `An answer was lost, so the command may have run. Check the state before repeating it. ${message}`;
    this.settle(new ClientError('OUTCOME_UNKNOWN', warning, errors, data));
  }
}
