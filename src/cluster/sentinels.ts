// Finds the primary as Redis's specification for Sentinel clients describes, and notices when it changes.
import { isIP } from 'node:net';
import { messageOf } from '../cti/errors.js';
import { Listeners } from '../live/status.js';
import { newClient, type RedisOptions } from './dial.js';

const TIMEOUT_MS = 1_000;
const DEFAULT_PORT = '26379';
/** A primary that is cut off from the Sentinels cannot be told to drop its clients, so the clients keep asking. */
const ASK_EVERY_MS = 1_000;

interface Opinion {
  readonly url: URL;
  /** Each failover raises this, so of two Sentinels that disagree, the one with the lower has missed one. */
  readonly epoch: number;
}

async function ask(sentinel: string, options: RedisOptions): Promise<Opinion> {
  const primary = new URL(options.url);
  const url = new URL(`${primary.protocol}//${sentinel}`);
  url.port ||= DEFAULT_PORT;
  url.password = encodeURIComponent(options.sentinelPassword ?? '');
  const client = newClient(url, options, TIMEOUT_MS).on('error', () => undefined);
  try {
    await client.connect();
    // The epoch is asked first, so that it is never newer than the address. An ACL may refuse the question.
    const details = await client
      .sendCommand<string[]>(['SENTINEL', 'MASTER', primary.hostname])
      .catch((): string[] => []);
    const found = await client.sendCommand<[string, string] | null>([
      'SENTINEL',
      'GET-MASTER-ADDR-BY-NAME',
      primary.hostname,
    ]);
    if (!found) throw new Error(`it knows no primary named ${primary.hostname}`);
    const [host, port] = found;
    return {
      url: Object.assign(primary, { hostname: isIP(host) === 6 ? `[${host}]` : host, port }),
      epoch: Number(details[details.indexOf('config-epoch') + 1]) || 0,
    };
  } catch (error) {
    throw new Error(`Sentinel ${sentinel}: ${messageOf(error)}`, { cause: error });
  } finally {
    if (client.isOpen) client.destroy();
  }
}

/** All of a replica's connections go to the one primary that this names. */
export class Sentinels {
  /** Called when the primary has moved, so that every connection must be made again. */
  readonly moves = new Listeners();
  /** True while most Sentinels are out of reach. They may then replace the primary without this replica's knowing. */
  areMostSilent = false;
  private known?: Opinion;
  private asking?: Promise<URL>;
  private readonly timer = setInterval(() => void this.primary().catch(() => undefined), ASK_EVERY_MS).unref();

  constructor(private readonly options: RedisOptions) {}

  /** Rejects, with each Sentinel's reason, if none names a primary. */
  primary(): Promise<URL> {
    return (this.asking ??= this.askAll().finally(() => (this.asking = undefined)));
  }

  close(): void {
    clearInterval(this.timer);
  }

  private async askAll(): Promise<URL> {
    const { options, known } = this;
    const { sentinels = [] } = options;
    const answers = await Promise.allSettled(sentinels.map((sentinel) => ask(sentinel, options)));
    const opinions = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
    this.areMostSilent = opinions.length < sentinels.length / 2;
    const [newest] = opinions.sort((a, b) => b.epoch - a.epoch);
    if (!newest)
      throw new Error(answers.map((answer) => messageOf((answer as PromiseRejectedResult).reason)).join('; '));
    // A few Sentinels with an older epoch are behind. All of them with one have been set up afresh.
    if (known && newest.epoch < known.epoch && opinions.length <= sentinels.length / 2) return known.url;
    this.known = newest;
    if (known && known.url.host !== newest.url.host) this.moves.notify();
    return newest.url;
  }
}
