import { createClient } from 'redis';
import { messageOf, UnavailableError } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { Listeners } from '../live/status.js';

/** Part of every key. It changes when a release could not read what the one before it stored. */
export const FORMAT_VERSION = 1;

export interface Keys {
  /** Holds the leader's term, for as long as it keeps renewing it. */
  readonly lease: string;
  readonly stream: string;
  /** The commands that are remembered, by when they expire. It is only there to bound their number. */
  readonly commands: string;
  command(id: string): string;
  /** The channel on which the leader of a term takes requests. */
  requests(term: string): string;
  answers(replicaId: string): string;
}

export function keysFor(prefix: string, peripheralId: number): Keys {
  const base = `${prefix}:v${FORMAT_VERSION}:${peripheralId}`;
  return {
    lease: `${base}:lease`,
    stream: `${base}:events`,
    commands: `${base}:commands`,
    command: (id) => `${base}:command:${id}`,
    requests: (term) => `${base}:requests:${term}`,
    answers: (replicaId) => `${base}:answers:${replicaId}`,
  };
}

const COMMAND_TIMEOUT_MS = 3_000;
/** A connection that stays silent for this long, pings and all, is dropped and made again. */
const SOCKET_TIMEOUT_MS = 10_000;

type Client = ReturnType<typeof newClient>;

// Without the offline queue a command fails at once while Redis is away, instead of running late.
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the client's type is too long to write
const newClient = (url: string) =>
  createClient({
    url,
    RESP: 2,
    disableOfflineQueue: true,
    commandsQueueMaxLength: 50_000,
    pingInterval: SOCKET_TIMEOUT_MS / 4,
    socket: {
      socketTimeout: SOCKET_TIMEOUT_MS,
      reconnectStrategy: (failures) => Math.min(100 * (failures + 1), 1_000),
    },
  });

/** One connection, which reconnects by itself. Every failure of a command is an UnavailableError. */
export class Redis {
  /** Called each time that the connection is made. */
  readonly connections = new Listeners();
  private readonly client: Client;

  constructor(url: string, logger: Logger) {
    let lastProblem = '';
    this.client = newClient(url);
    this.client.on('error', (error: unknown) => {
      if (messageOf(error) !== lastProblem)
        logger.warn({}, `No connection to Redis, and trying again: ${(lastProblem = messageOf(error))}`);
    });
    this.client.on('ready', () => {
      lastProblem = '';
      this.connections.notify();
    });
    this.client.connect().catch(() => undefined);
  }

  get isConnected(): boolean {
    return this.client.isReady;
  }

  command<T>(...args: (string | number)[]): Promise<T> {
    return this.inTime(this.client.sendCommand<T>(args.map(String)));
  }

  /** Scripts go whole each time. Falling back from a hash that Redis has forgotten could reorder an agent's commands. */
  script<T>(source: string, keys: readonly string[], ...args: (string | number)[]): Promise<T> {
    return this.command('EVAL', source, keys.length, ...keys, ...args);
  }

  subscribe(channel: string, listener: (message: string) => void): Promise<void> {
    return this.inTime(this.client.subscribe(channel, listener));
  }

  unsubscribe(channel: string): Promise<void> {
    return this.inTime(this.client.unsubscribe(channel));
  }

  close(): void {
    if (this.client.isOpen) this.client.destroy();
  }

  /** The client's own time-out ends once a command is written, which is no help when Redis hangs. */
  private inTime<T>(reply: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const fail = (why: string): void => reject(new UnavailableError(`Redis cannot be used: ${why}.`));
      const timer = setTimeout(fail, COMMAND_TIMEOUT_MS, 'it did not answer in time');
      reply.then(resolve, (error: unknown) => fail(messageOf(error))).finally(() => clearTimeout(timer));
    });
  }
}
