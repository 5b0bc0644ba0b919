// The gateway's own model and commands, without the server around them.
import { setTimeout as sleep } from 'node:timers/promises';
import { backoffDelay, NO_JITTER } from '../../cti/pool/reconnector.js';
import { silentLogger } from '../../cti/logger.js';
import type { PoolOptions } from '../../cti/pool/pool.js';
import { resolveOptions } from '../../gateway/options/resolve.js';
import { limitOptions, poolOptions } from '../../gateway/options/tables.js';
import { EventLog } from '../../live/events/event-log.js';
import type { Payload } from '../../live/idempotency.js';
import { type CtiLink, openLink } from '../../live/link.js';
import type { Change } from '../../live/model/changes.js';
import { type Leg, legsOf } from '../../live/model/own-calls.js';
import { SensitiveData } from '../../live/model/sensitive-data.js';
import { Store } from '../../live/model/store.js';
import { Listeners } from '../../live/status.js';
import type { Correction } from '../../live/tracking/corrections.js';
import { MemoryIdempotencyStore } from '../../resolvers/commands/idempotency.js';
import { type Command, type CommandInput, runCommand } from '../../resolvers/commands/run.js';
import { Context } from '../../resolvers/context.js';
import { createServices, SETTLE_MS, type Services } from '../../resolvers/services.js';

export interface Desk {
  readonly agentId: string;
  readonly extension: string;
}

const LOOK_EVERY_MS = 20;

export class TestGateway {
  readonly store = new Store();
  readonly link: CtiLink;
  readonly changes = new Listeners<[change: Change]>();
  /** The corrections since this list was last emptied. */
  readonly corrections: Correction[] = [];
  private readonly services: Services;

  constructor(options: PoolOptions) {
    const { store } = this;
    const logger = silentLogger;
    const log = new EventLog(1);
    this.link = openLink({ ...options, logger }, store, (change, at) => {
      log.append(change, at);
      this.changes.notify(change);
    });
    const { pool: cti, tracker: health } = this.link;
    const idempotency = new MemoryIdempotencyStore(1, 1);
    this.services = createServices(
      { store, log, health, cti, idempotency, catchUp: () => Promise.resolve() },
      {
        limits: resolveOptions({ ...limitOptions, ...poolOptions }, []),
        statisticsIntervalMs: 1_000,
        settleMs: SETTLE_MS,
        sensitive: SensitiveData.NONE,
        logger,
        audit: () => undefined,
      },
    );
  }

  /** Keeps the corrections to the calls of these agents. */
  watch(desks: readonly Desk[]): void {
    this.link.tracker.onCorrection((correction) => {
      const seats = this.store.call(correction.callId)?.history ?? [];
      if (seats.some((seat) => desks.some(({ extension }) => extension === seat.extension)))
        this.corrections.push(correction);
    });
  }

  run<I extends CommandInput>(command: Command<I>, input: I): Promise<Payload> {
    return runCommand(new Context(this.services, { id: 'verify', scopes: [] }), command.name, input, command);
  }

  legsOf({ agentId }: Desk): Leg[] {
    return legsOf(this.store, { agentId });
  }
}

/** Polls until there is no problem, or time is up. Gives the problems that remain. */
export async function waitUntilNoProblems(
  look: () => string[] | Promise<string[]>,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<string[]> {
  const deadline = Date.now() + timeoutMs;
  for (let looks = 0; ; looks++) {
    const wrong = await look();
    if (!wrong.length || Date.now() >= deadline) return wrong;
    await sleep(backoffDelay({ firstMs: LOOK_EVERY_MS, maxMs: 500 }, looks, NO_JITTER), undefined, { signal });
  }
}
