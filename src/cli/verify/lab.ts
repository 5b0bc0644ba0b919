// The gateway's own model and commands, without the server around them.
import { setTimeout as sleep } from 'node:timers/promises';
import { silentLogger } from '../../cti/logger.js';
import type { PoolOptions } from '../../cti/pool/pool.js';
import { resolveOptions } from '../../gateway/options/resolve.js';
import { limitOptions, poolOptions } from '../../gateway/options/tables.js';
import { EventLog } from '../../live/events/event-log.js';
import type { Payload } from '../../live/ledger.js';
import { type CtiLink, openLink } from '../../live/link.js';
import { type Leg, legsOf } from '../../live/model/own-calls.js';
import { Store } from '../../live/model/store.js';
import type { Correction } from '../../live/tracking/corrections.js';
import { MemoryLedger } from '../../resolvers/commands/ledger.js';
import { type Command, type CommandInput, runCommand } from '../../resolvers/commands/run.js';
import { Context } from '../../resolvers/context.js';
import { createServices, type Services } from '../../resolvers/services.js';

export interface Desk {
  readonly agentId: string;
  readonly extension: string;
}

const LOOK_EVERY_MS = 20;

export class Lab {
  readonly store = new Store();
  readonly link: CtiLink;
  /** Those since this list was last emptied. */
  readonly corrections: Correction[] = [];
  private readonly services: Services;

  constructor(options: PoolOptions) {
    const { store } = this;
    const logger = silentLogger;
    const log = new EventLog(1);
    this.link = openLink({ ...options, logger }, store, (change, at) => log.append(change, at));
    const { pool: cti, tracker: health } = this.link;
    const ledger = new MemoryLedger(1, 1);
    this.services = createServices(
      { store, log, health, cti, ledger, catchUp: () => Promise.resolve() },
      {
        limits: resolveOptions({ ...limitOptions, ...poolOptions }, []),
        statisticsIntervalMs: 1_000,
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

/** Looks until nothing is wrong, or time is up. Gives what is still wrong. */
export async function untilRight(
  look: () => string[] | Promise<string[]>,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<string[]> {
  const deadline = Date.now() + timeoutMs;
  for (let pauseMs = LOOK_EVERY_MS; ; pauseMs = Math.min(500, pauseMs * 2)) {
    const wrong = await look();
    if (!wrong.length || Date.now() >= deadline) return wrong;
    await sleep(pauseMs, undefined, { signal });
  }
}
