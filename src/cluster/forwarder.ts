import { randomUUID } from 'node:crypto';
import { SessionLostError, TimeoutError, UnavailableError } from '../cti/errors.js';
import type { Confirmation, Input, LooseFields, RequestName } from '../cti/messages/types.js';
import { isRead, type Requester, type RequestOptions } from '../cti/pool/requester.js';
import { type Answer, type Forwarded, parseEnvelope, toError } from './envelopes.js';
import type { Dependencies } from './dependencies.js';
import type { Replica } from './replica.js';

interface Waiting {
  readonly term: string;
  readonly settle: (answer: Answer | Error) => void;
}

const MAX_WAITING = 20_000;
const RECONNECTING = 'This replica is reconnecting to Redis.';

/** Forwards requests to the leader. The leader's own requests take the same path, so there is only one to get right. */
export class Forwarder implements Requester {
  private readonly waiting = new Map<string, Waiting>();
  /** The reason why this replica is not subscribed to its answers, if it is not. */
  private subscribeProblem?: string = RECONNECTING;

  constructor(
    private readonly dependencies: Dependencies,
    private readonly replica: Replica,
    /** The longest that the leader can take: a request may wait in its queue, and then for the server. */
    private readonly timeoutMs: number,
  ) {
    const { channels } = dependencies;
    channels.connections.add(() => {
      this.subscribeProblem = RECONNECTING;
      this.listen();
    });
    replica.onStatus(() => {
      if (this.subscribeProblem && channels.isConnected) this.listen();
      for (const { term, settle } of this.waiting.values()) {
        if (!replica.isCurrent || replica.term !== term)
          settle(new SessionLostError('The leader or Redis was lost before the answer came.'));
      }
    });
  }

  async request<R extends RequestName>(
    type: R,
    fields: Input<R>,
    options: RequestOptions = {},
  ): Promise<Confirmation<R>> {
    const { term, isCurrent } = this.replica;
    if (!term || !isCurrent) throw new UnavailableError(this.replica.status().problem);
    if (!this.dependencies.channels.isConnected) throw new UnavailableError(RECONNECTING);
    if (this.subscribeProblem) {
      this.listen();
      throw new UnavailableError(this.subscribeProblem);
    }
    if (this.waiting.size >= MAX_WAITING)
      throw new UnavailableError(`${MAX_WAITING} requests are waiting for the leader already.`);
    const answer = isRead(type)
      ? await this.ask(term, type, fields, options)
      : await this.command(term, type, fields, options);
    if (answer instanceof Error) throw answer;
    if (answer.failure) throw toError(answer.failure);
    return answer.fields as Confirmation<R>;
  }

  private listen(): void {
    const { channels, keys, replicaId } = this.dependencies;
    channels.subscribe(keys.answers(replicaId), this.onAnswer).then(
      () => (this.subscribeProblem = undefined),
      (error: Error) => (this.subscribeProblem = error.message),
    );
  }

  private async command(
    term: string,
    type: RequestName,
    fields: LooseFields,
    options: RequestOptions,
  ): Promise<Answer | Error> {
    const { claims } = this.dependencies;
    const ticket = options.ticket ?? claims.issue();
    // No `await` is needed: the request follows on the same connection, and cannot be claimed without its record.
    if (!options.ticket) claims.open(ticket, 2 * this.timeoutMs).catch(() => undefined);
    const answer = await this.ask(term, type, fields, { ...options, ticket });

    const isUnsent =
      answer instanceof SessionLostError || answer instanceof TimeoutError
        ? await claims.revoke(ticket).catch(() => false)
        : false;
    if (!options.ticket) claims.forget(ticket).catch(() => undefined);
    return isUnsent
      ? new UnavailableError('The leader was lost before it took the command, so nothing was sent.')
      : answer;
  }

  private ask(term: string, type: RequestName, fields: LooseFields, options: RequestOptions): Promise<Answer | Error> {
    const { commands, keys, replicaId } = this.dependencies;
    const id = randomUUID();
    return new Promise((resolve) => {
      const settle = (answer: Answer | Error): void => {
        clearTimeout(timer);
        this.waiting.delete(id);
        resolve(answer);
      };
      const timer = setTimeout(
        () => settle(new TimeoutError(`The leader did not answer ${type} in time.`)),
        this.timeoutMs,
      );
      this.waiting.set(id, { term, settle });
      commands
        .command<number>(
          'PUBLISH',
          keys.requests(term),
          JSON.stringify({ id, from: replicaId, type, options, fields } satisfies Forwarded),
        )
        .then(
          (receivers) => receivers || settle(new UnavailableError('No replica is leading at the moment.')),
          // The request may have been published before the connection broke, so its outcome is unknown.
          (error: Error) => settle(new SessionLostError(error.message)),
        );
    });
  }

  private readonly onAnswer = (message: string): void => {
    const answer = parseEnvelope<Answer>(message);
    if (answer) this.waiting.get(answer.id)?.settle(answer);
  };
}
