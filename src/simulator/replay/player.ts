import { EventEmitter, once } from 'node:events';
import { setImmediate as yieldTurn, setTimeout as sleep } from 'node:timers/promises';
import { type Cue, type Exchange } from './script.js';

/** The client's end of a replay. */
export interface Stage {
  /** Resolves once a session is open and can take more. */
  ready(): Promise<void>;
  send(frame: Buffer): void;
  hangUp(): void;
}

type Reply = (answers: readonly Buffer[]) => void;

/** How long the trace waits for a request that it has, and the longest pause that it keeps. */
const PATIENCE_MS = 1_000;

/** Plays the cues in order, so that each answer comes between the same events as it did. */
export class Player {
  /** The exchanges whose answers are still to come, by what they ask. */
  private readonly ahead = new Map<string, Exchange[]>();
  private readonly past = new Map<string, Exchange>();
  private readonly replies = new Map<Exchange, Reply>();
  /** The kinds of request that this client was waited for in vain, and has not sent since. */
  private readonly unasked = new Set<string>();
  private readonly requests = new EventEmitter();

  constructor(
    private readonly cues: readonly Cue[],
    private readonly stage: Stage,
  ) {
    for (const cue of cues) {
      if (cue.kind !== 'request') continue;
      const { key } = cue.exchange;
      if (!this.ahead.get(key)?.push(cue.exchange)) this.ahead.set(key, [cue.exchange]);
    }
  }

  /** False if the trace has no such request. One that it has had already gets the latest answer again. */
  take(type: string, key: string, reply: Reply): boolean {
    this.unasked.delete(type);
    const next = this.ahead.get(key)?.find((exchange) => !this.replies.has(exchange));
    const answered = this.past.get(key);
    if (next) {
      this.replies.set(next, reply);
      this.requests.emit('request');
    } else if (answered) reply(answered.answers);
    return (next ?? answered) !== undefined;
  }

  async play(isPaced: boolean, signal: AbortSignal): Promise<void> {
    let lastAt: number | undefined;
    for (const cue of this.cues) {
      const pauseMs = isPaced && lastAt && cue.at ? Math.min(cue.at - lastAt, PATIENCE_MS) : 0;
      lastAt = cue.at;
      await (pauseMs > 0 ? sleep(pauseMs, undefined, { signal }) : yieldTurn(undefined, { signal }));
      await this.stage.ready();
      if (cue.kind === 'event') this.stage.send(cue.frame);
      else if (cue.kind === 'reconnect') this.stage.hangUp();
      else if (cue.kind === 'answer' || !cue.exchange.answers.length) await this.settle(cue.exchange, signal);
    }
  }

  private async settle(exchange: Exchange, signal: AbortSignal): Promise<void> {
    const { type, key, answers } = exchange;
    const patience = AbortSignal.timeout(PATIENCE_MS);
    while (!this.replies.has(exchange) && !this.unasked.has(type) && !signal.aborted)
      await once(this.requests, 'request', { signal: patience }).catch(() => this.unasked.add(type));
    this.replies.get(exchange)?.(answers);
    this.replies.delete(exchange);
    const waiting = this.ahead.get(key) ?? [];
    waiting.splice(waiting.indexOf(exchange), 1);
    if (answers.length) this.past.set(key, exchange);
  }
}
