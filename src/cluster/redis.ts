import { setTimeout as sleep } from 'node:timers/promises';
import { RESP_TYPES } from 'redis';
import { messageOf, UnavailableError } from '../cti/errors.js';
import type { Logger } from '../cti/logger.js';
import { Listeners } from '../live/status.js';
import { type Client, newClient, type RedisOptions } from './dial.js';
import type { Sentinels } from './sentinels.js';

const COMMAND_TIMEOUT_MS = 3_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1_000;

type Argument = string | number | Buffer;

const AS_BUFFERS = { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } };
const encoded = (args: readonly Argument[]): (string | Buffer)[] =>
  args.map((each) => (typeof each === 'number' ? String(each) : each));

export const isOutOfMemory = (error: unknown): boolean => /\bOOM\b/.test(messageOf(error));

/** A Sentinel that has missed a failover names a server that is now a replica. An ACL may refuse the question. */
async function checkIsPrimary(client: Client): Promise<void> {
  const [role] = await client.sendCommand<[string]>(['ROLE']).catch(() => ['master']);
  if (role !== 'master') throw new Error('the server that the Sentinels name is not the primary');
}

/** One connection, which reconnects by itself. Every failure of a command is an UnavailableError. */
export class Redis {
  /** Called each time that the connection is made. */
  readonly connections = new Listeners();
  /** Called when the server turns out to be a Redis replica. A new connection may find the primary. */
  readonly demotions = new Listeners();
  private client?: Client;
  /** False until a server that the Sentinels have named has confirmed that it is the primary. */
  private isVerified = false;
  private problem = 'it is not connected yet';
  private readonly closing = new AbortController();

  constructor(
    private readonly options: RedisOptions,
    private readonly logger: Logger,
    private readonly sentinels?: Sentinels,
  ) {
    void this.stayConnected();
  }

  get isConnected(): boolean {
    return this.isVerified && this.client?.isReady === true;
  }

  command<T>(...args: Argument[]): Promise<T> {
    return this.withDeadline((client) => client.sendCommand<T>(encoded(args)));
  }

  /**
   * Runs a command whose answer may be large, and gives its texts as buffers. At the deadline it calls `onLate` and goes
   * on waiting, since asking again would take just as long.
   */
  read<T>(args: readonly Argument[], onLate: (error: Error) => void): Promise<T> {
    return this.withDeadline((client) => client.sendCommand<T>(encoded(args), AS_BUFFERS), onLate);
  }

  /** Scripts are always sent whole. Retrying after EVALSHA has failed could reorder an agent's commands. */
  script<T>(source: string, keys: readonly string[], ...args: Argument[]): Promise<T> {
    return this.command('EVAL', source, keys.length, ...keys, ...args);
  }

  /** Subscribes until the current connection ends. */
  subscribe(channel: string, listener: (message: string) => void): Promise<void> {
    return this.withDeadline((client) => client.subscribe(channel, listener));
  }

  unsubscribe(channel: string): Promise<void> {
    return this.withDeadline((client) => client.unsubscribe(channel));
  }

  reconnect(why: string): void {
    this.problem = why;
    if (this.client?.isOpen) this.client.destroy();
  }

  close(): void {
    this.closing.abort();
    this.reconnect('this replica is shutting down');
  }

  private async stayConnected(): Promise<void> {
    const { signal } = this.closing;
    for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const startedAt = Date.now();
      await this.connectOnce().catch((error: unknown) => this.note(error));
      if (this.client?.isOpen) this.client.destroy();
      if (Date.now() - startedAt > LONGEST_PAUSE_MS) pauseMs = FIRST_PAUSE_MS;
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  }

  /** Settles when the connection is over. */
  private async connectOnce(): Promise<void> {
    const url = (await this.sentinels?.primary()) ?? new URL(this.options.url);
    if (this.closing.signal.aborted) return;
    const client = (this.client = newClient(url, this.options));
    this.isVerified = false;
    const over = new Promise<unknown>((resolve) => client.on('error', resolve).on('end', resolve));
    await Promise.race([client.connect(), over]);
    if (client.isReady && this.sentinels) await checkIsPrimary(client);
    this.isVerified = true;
    if (client.isReady) this.connections.notify();
    const error = await over;
    if (error) this.note(error);
  }

  private note(error: unknown): void {
    if (this.closing.signal.aborted || messageOf(error) === this.problem) return;
    this.problem = messageOf(error);
    this.logger.warn({}, `No connection to Redis, and trying again: ${this.problem}`);
  }

  /** Adds a deadline. The client's own time-out ends once a command is written, which is no help when Redis hangs. */
  private withDeadline<T>(send: (client: Client) => Promise<T>, onLate?: (error: Error) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      const fail = (why: string, report = reject): void => {
        report(new UnavailableError(`Redis cannot be used: ${why.replace(/\.$/, '')}.`));
        if (why.includes('READONLY')) this.demotions.notify();
      };
      if (!this.client || !this.isConnected) return fail(this.problem);
      const timer = setTimeout(fail, COMMAND_TIMEOUT_MS, 'it did not answer in time', onLate);
      send(this.client)
        .then(resolve, (error: unknown) => fail(messageOf(error)))
        .finally(() => clearTimeout(timer));
    });
  }
}
