import { EventEmitter, once } from 'node:events';
import { setImmediate as yieldTurn, setTimeout as sleep } from 'node:timers/promises';
import { type ScriptStep, type Exchange } from './script.js';

/** The replay's connection to its client. */
export interface ReplayConnection {
  /** Resolves once a session is open and can take more. */
  ready(): Promise<void>;
  send(frame: Buffer): void;
  hangUp(): void;
}

type Reply = (answers: readonly Buffer[]) => void;

/** The longest wait for a request that the trace has, and the longest pause between events. */
const PATIENCE_MS = 1_000;

/** Plays the steps in order, so that each answer comes between the same events as it did in the trace. */
export class Player {
  /** The exchanges whose answers are still to come, by what they ask. */
  private readonly ahead = new Map<string, Exchange[]>();
  private readonly past = new Map<string, Exchange>();
  private readonly replies = new Map<Exchange, Reply>();
  /** The request types that this client failed to send in time. They are not waited for again until it sends one. */
  private readonly missingTypes = new Set<string>();
  private readonly requests = new EventEmitter();

  constructor(
    private readonly steps: readonly ScriptStep[],
    private readonly connection: ReplayConnection,
  ) {
    for (const step of steps) {
      if (step.kind !== 'request') continue;
      const { key } = step.exchange;
      if (!this.ahead.get(key)?.push(step.exchange)) this.ahead.set(key, [step.exchange]);
    }
  }

  /**
   * Returns false if the trace has no such request. A request that was answered already gets its latest answer again.
   */
  take(type: string, key: string, reply: Reply): boolean {
    this.missingTypes.delete(type);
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
    for (const step of this.steps) {
      const pauseMs = isPaced && lastAt && step.at ? Math.min(step.at - lastAt, PATIENCE_MS) : 0;
      lastAt = step.at;
      await (pauseMs > 0 ? sleep(pauseMs, undefined, { signal }) : yieldTurn(undefined, { signal }));
      await this.connection.ready();
      if (step.kind === 'event') this.connection.send(step.frame);
      else if (step.kind === 'reconnect') this.connection.hangUp();
      else if (step.kind === 'answer' || !step.exchange.answers.length) await this.settle(step.exchange, signal);
    }
  }

  private async settle(exchange: Exchange, signal: AbortSignal): Promise<void> {
    const { type, key, answers } = exchange;
    const patience = AbortSignal.timeout(PATIENCE_MS);
    while (!this.replies.has(exchange) && !this.missingTypes.has(type) && !signal.aborted)
      await once(this.requests, 'request', { signal: patience }).catch(() => this.missingTypes.add(type));
    this.replies.get(exchange)?.(answers);
    this.replies.delete(exchange);
    const waiting = this.ahead.get(key) ?? [];
    waiting.splice(waiting.indexOf(exchange), 1);
    if (answers.length) this.past.set(key, exchange);
  }
}
