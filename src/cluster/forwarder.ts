import { randomUUID } from 'node:crypto';
import { SessionLostError, TimeoutError, UnavailableError } from '../cti/errors.js';
import type { Confirmation, Input, LooseFields, RequestName } from '../cti/messages/types.js';
import { isRead, type Requester, type RequestOptions } from '../cti/pool/requester.js';
import { type Answer, type Forwarded, parseEnvelope, toError } from './envelopes.js';
import type { Parts } from './parts.js';
import type { Replica } from './replica.js';

interface Waiting {
  readonly term: string;
  readonly settle: (answer: Answer | Error) => void;
}

const MAX_WAITING = 20_000;
const RECONNECTING = 'This replica is reconnecting to Redis.';

/** Passes round trips to the leader. The leader's own go the same way, so there is one path to get right. */
export class Forwarder implements Requester {
  private readonly waiting = new Map<string, Waiting>();
  /** Why no answer could reach this replica. */
  private deafness?: string = RECONNECTING;

  constructor(
    private readonly parts: Parts,
    private readonly replica: Replica,
    /** The longest that the leader can take: a request may wait in its queue, and then for the server. */
    private readonly timeoutMs: number,
  ) {
    const { channels } = parts;
    channels.connections.add(() => {
      this.deafness = RECONNECTING;
      this.listen();
    });
    replica.onStatus(() => {
      if (this.deafness && channels.isConnected) this.listen();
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
    if (!this.parts.channels.isConnected) throw new UnavailableError(RECONNECTING);
    if (this.deafness) {
      this.listen();
      throw new UnavailableError(this.deafness);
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
    const { channels, keys, replicaId } = this.parts;
    channels.subscribe(keys.answers(replicaId), this.onAnswer).then(
      () => (this.deafness = undefined),
      (error: Error) => (this.deafness = error.message),
    );
  }

  private async command(
    term: string,
    type: RequestName,
    fields: LooseFields,
    options: RequestOptions,
  ): Promise<Answer | Error> {
    const { tickets } = this.parts;
    const ticket = options.ticket ?? tickets.issue();
    // Not awaited: the request follows on the same connection, and a command with no record cannot be claimed.
    if (!options.ticket) tickets.open(ticket, 2 * this.timeoutMs).catch(() => undefined);
    const answer = await this.ask(term, type, fields, { ...options, ticket });

    const isUnsent =
      answer instanceof SessionLostError || answer instanceof TimeoutError
        ? await tickets.revoke(ticket).catch(() => false)
        : false;
    if (!options.ticket) tickets.forget(ticket).catch(() => undefined);
    return isUnsent
      ? new UnavailableError('The leader was lost before it took the command, so nothing was sent.')
      : answer;
  }

  private ask(term: string, type: RequestName, fields: LooseFields, options: RequestOptions): Promise<Answer | Error> {
    const { commands, keys, replicaId } = this.parts;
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
          // It may have got through before the connection broke.
          (error: Error) => settle(new SessionLostError(error.message)),
        );
    });
  }

  private readonly onAnswer = (message: string): void => {
    const answer = parseEnvelope<Answer>(message);
    if (answer) this.waiting.get(answer.id)?.settle(answer);
  };
}
