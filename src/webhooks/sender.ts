import { messageOf } from '../cti/errors.js';
import { backoffDelay } from '../cti/pool/reconnector.js';
import type { RecordEvent } from '../history/records.js';
import type { WebhookStore } from '../history/webhook-store.js';
import type { Subscription } from '../graphql/request.js';
import { type Message, messageFor, requestFor } from './messages.js';
import type { Failure, Receiver } from './receiver.js';
import { isDue } from './replay.js';
import type { WebhookState } from './state.js';

export const BACKOFF = { firstMs: 250, maxMs: 60_000 };
const TRIES_WHEN_REFUSED = 3;
/** How far behind a failing message another is looked for, with which to test the receiver. */
const LOOK_AHEAD = 100;

interface Pending {
  readonly message: Message;
  /** True once the message has been taken or set aside, or its record is gone. */
  isDone: boolean;
  /** True if its batch was refused, so that it goes by itself. */
  goesAlone: boolean;
  timesAhead: number;
}

const mayBeAboutMessage = ({ kind }: Failure): boolean => kind === 'refused' || kind === 'failed';

/** Sends the results of one open subscription, in order and one request at a time. */
export class Sender {
  private readonly pending: Pending[] = [];

  constructor(
    private readonly subscription: Subscription,
    private readonly receiver: Receiver,
    private readonly state: WebhookState,
    private readonly store: WebhookStore | undefined,
    private readonly signal: AbortSignal,
  ) {}

  /** Resolves when the subscription ends. Rejects if it fails, or if `signal` is aborted. */
  async run(): Promise<void> {
    const { pending, state } = this;
    for (;;) {
      if (!pending.length) {
        const { done, value } = await this.subscription.stream.next();
        if (done) return;
        await this.add(value);
      }
      const { batch } = this.receiver.options;
      await this.readAhead(batch);
      const [first] = pending;
      if (!first) continue;
      state.update({ waitingSince: first.message.at });
      await this.deliver(pending.slice(0, first.goesAlone ? 1 : batch));

      const firstOpen = pending.findIndex(({ isDone }) => !isDone);
      const last = pending.splice(0, firstOpen < 0 ? pending.length : firstOpen).at(-1)?.message;
      if (last) this.passTo(last);
    }
  }

  private passTo({ cursor, seq = 0 }: Pick<Message, 'cursor' | 'seq'>): void {
    const { replay } = this.state.report;
    this.state.update({ cursor, waitingSince: undefined, replay: replay && seq < replay.until ? replay : undefined });
  }

  private async add(event: object): Promise<void> {
    const { pending, state } = this;
    if (isDue(event as RecordEvent, state.report.replay)) {
      const message = await messageFor(state.report.name, event, this.subscription.share);
      pending.push({ message, isDone: false, goesAlone: false, timesAhead: 0 });
    } else if (!pending.length) this.passTo(event);
  }

  private async readAhead(count: number): Promise<void> {
    while (this.pending.length < count) {
      const event = this.subscription.stream.poll();
      if (!event) return;
      await this.add(event);
    }
  }

  /** Returns when the group is done, or has been split so that one bad message cannot take the others with it. */
  private async deliver(group: readonly Pending[]): Promise<void> {
    const { receiver, state, signal } = this;
    let failingSince: number | undefined;
    for (let failures = 0, refusals = 0; ; failures++) {
      const failure = await this.send(group);
      if (!failure) return;
      const { kind, reason, retryAfterMs = 0 } = failure;
      state.recordError(reason, !failures || kind === 'gone');
      failingSince = mayBeAboutMessage(failure) ? (failingSince ?? performance.now()) : undefined;
      const isSuspect =
        (kind === 'refused' && (++refusals >= TRIES_WHEN_REFUSED || group.length > 1)) ||
        performance.now() - (failingSince ?? Infinity) >= receiver.options.giveUpAfter * 1000;
      if (isSuspect && group.length > 1) {
        for (const each of group) each.goesAlone = true;
        return;
      }
      if (isSuspect && group[0] && (await this.judge(group[0]))) return;
      await receiver.pause(
        kind === 'gone' ? Infinity : Math.max(retryAfterMs, backoffDelay(BACKOFF, failures)),
        signal,
      );
    }
  }

  /**
   * Sets a message aside if the receiver takes a later one, and then still fails this one. A receiver that fails them
   * all, as with a wrong secret, costs no message. Returns true if the message is done.
   */
  private async judge(suspect: Pending): Promise<boolean> {
    await this.readAhead(LOOK_AHEAD);
    const [other] = this.pending
      .filter((each) => each !== suspect && !each.isDone)
      .sort((a, b) => a.timesAhead - b.timesAhead);
    if (!other) return false;
    other.timesAhead++;
    const { delivered } = this.state.report;
    await this.send([other]);
    if (this.state.report.delivered === delivered) return false;

    const failure = await this.send([suspect]);
    if (failure && mayBeAboutMessage(failure)) {
      suspect.isDone = true;
      this.state.recordSetAside(suspect.message, failure.reason);
    }
    return suspect.isDone;
  }

  /** One try. A record that has been erased or has expired since it was read is left out. */
  private async send(group: readonly Pending[]): Promise<Failure | undefined> {
    const { receiver, state, signal } = this;
    signal.throwIfAborted();
    const seqs = group.flatMap(({ message }) => message.seq ?? []);
    try {
      const stored = seqs.length ? await this.store?.stillStored(seqs) : undefined;
      for (const each of group) each.isDone ||= stored?.has(each.message.seq ?? 0) === false;
    } catch (error) {
      return { kind: 'unavailable', reason: `The history's database has failed: ${messageOf(error)}.` };
    }
    const [first, ...rest] = group.flatMap(({ message, isDone }) => (isDone ? [] : message));
    if (!first) return undefined;
    const { id, body } = requestFor([first, ...rest], receiver.options.batch > 1);
    const failure = await receiver.send(id, body, signal);
    if (failure) {
      signal.throwIfAborted();
      return failure;
    }
    for (const each of group) each.isDone = true;
    state.update({ delivered: state.report.delivered + 1 + rest.length });
    return undefined;
  }
}
