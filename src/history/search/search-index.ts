import { messageOf } from '../../cti/errors.js';
import type { Logger } from '../../cti/logger.js';
import { keysOf } from '../../live/model/data-names.js';
import type { Db } from '../database/tables.js';
import { StillIndexingError } from '../errors.js';
import { indexBatch, keepOnly } from './indexing.js';

const INDEX_EVERY_MS = 2_000;
/** The pause between two batches lets new records be written. */
const PAUSE_MS = 10;
const LONGEST_WAIT_MS = 2_000;

/** Keeps the index up to date in the background, and has a search wait for the rest. */
export class SearchIndex {
  private readonly keys: readonly string[];
  private latest: Promise<unknown> = Promise.resolve();
  private hasDroppedOthers = false;
  private timer?: NodeJS.Timeout;
  private isClosed = false;

  constructor(
    /** The names as --history-search gives them. */
    readonly names: readonly string[],
    private readonly use: <T>(work: (db: Db) => Promise<T>) => Promise<T>,
    private readonly logger: Logger,
  ) {
    this.keys = [...new Set(names.flatMap(keysOf))];
  }

  /** Undefined if records cannot be found by this name. */
  keyOf(name: string): string | undefined {
    return name.includes('*') ? undefined : keysOf(name).find((key) => this.keys.includes(key));
  }

  /** Resolves when every record that has been stored so far is indexed for this key. */
  async catchUp(key: string): Promise<void> {
    const deadline = performance.now() + LONGEST_WAIT_MS;
    while (await this.indexNext([key])) if (performance.now() > deadline) throw new StillIndexingError();
  }

  async keepIndexing(): Promise<void> {
    let hasMore = false;
    try {
      if (!this.hasDroppedOthers) await this.use((db) => keepOnly(db, this.keys));
      this.hasDroppedOthers = true;
      if (!this.keys.length) return;
      hasMore = await this.indexNext(this.keys);
    } catch (error) {
      this.logger.debug({}, `Records could not be indexed: ${messageOf(error)}`);
    }
    if (!this.isClosed) this.timer = setTimeout(() => void this.keepIndexing(), hasMore ? PAUSE_MS : INDEX_EVERY_MS);
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  /** Batches run one at a time, so that searches cannot take every connection from the writes. */
  private indexNext(keys: readonly string[]): Promise<boolean> {
    const run = (): Promise<boolean> => this.use((db) => indexBatch(db, keys));
    const next = this.latest.then(run, run);
    this.latest = next;
    return next;
  }
}
