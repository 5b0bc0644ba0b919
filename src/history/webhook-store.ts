// What webhooks keep in the history's database, and what they ask about its records.
import { seqBefore } from './database/reads.js';
import { asciiJson, type Db } from './database/tables.js';
import { lockHead } from './database/writes.js';

/** What an operator has asked a webhook to send again. */
export interface ReplayRequest {
  readonly from?: number;
  readonly refused?: boolean;
}

export interface StoredWebhook {
  /** JSON, which `src/webhooks` defines. */
  readonly state: string;
  readonly expired: number;
  /** A `ReplayRequest` as JSON, until the leader has begun it. */
  readonly replay: string | null;
}

export class WebhookStore {
  constructor(private readonly use: <T>(work: (db: Db) => Promise<T>) => Promise<T>) {}

  load(name: string): Promise<StoredWebhook | undefined> {
    return this.use((db) => db.selectFrom('ctiWebhooks').selectAll().where('name', '=', name).executeTakeFirst());
  }

  async save(name: string, value: object): Promise<void> {
    const state = asciiJson(value);
    await this.use((db) =>
      db
        .insertInto('ctiWebhooks')
        .values({ name, state })
        .onConflict((on) => on.column('name').doUpdateSet({ state }))
        .execute(),
    );
  }

  /** Leaves the request for the leader. A request that is still waiting is widened, so that neither is lost. */
  requestReplay(name: string, { from, refused }: ReplayRequest): Promise<void> {
    const widen = async (db: Db): Promise<void> => {
      await lockHead(db);
      const row = await db.selectFrom('ctiWebhooks').select('replay').where('name', '=', name).executeTakeFirst();
      const waiting = JSON.parse(row?.replay ?? '{}') as ReplayRequest;
      const earliest = Math.min(from ?? Infinity, waiting.from ?? Infinity);
      const replay = JSON.stringify({
        from: earliest < Infinity ? earliest : undefined,
        refused: refused ?? waiting.refused,
      });
      await db
        .insertInto('ctiWebhooks')
        .values({ name, state: '{}', replay })
        .onConflict((on) => on.column('name').doUpdateSet({ replay }))
        .execute();
    };
    return this.use((db) => db.transaction().execute(widen));
  }

  /** Removes a request, unless it has been widened since it was read. */
  async clearReplay(name: string, replay: string): Promise<void> {
    await this.use((db) =>
      db
        .updateTable('ctiWebhooks')
        .set({ replay: null })
        .where('name', '=', name)
        .where('replay', '=', replay)
        .execute(),
    );
  }

  /** The position just before the first stored record that ended at `from` or later. */
  seqBefore(from: number): Promise<number | undefined> {
    return this.use((db) => seqBefore(db, from));
  }

  /** Which of these records have been neither erased nor expired. */
  async stillStored(seqs: readonly number[]): Promise<Set<number>> {
    const rows = await this.use((db) => db.selectFrom('ctiCalls').select('seq').where('seq', 'in', seqs).execute());
    return new Set(rows.map(({ seq }) => seq));
  }
}
