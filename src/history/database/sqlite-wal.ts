// SQLite before 3.51.3 can corrupt a file if one connection writes while another checkpoints without the write lock.
// A gateway is safe, since one connection does both. These functions are for a second process, such as `erase`.
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'kysely';
import type { Database } from './tables.js';

const TRIES = 3;
/** The pause lets a running gateway write. */
const PAUSE_MS = 250;

/** Turns off the checkpoint that follows a large commit, which takes no write lock. */
export async function stopAutomaticCheckpoints({ main, kind }: Database): Promise<void> {
  if (kind === 'sqlite') await sql`pragma wal_autocheckpoint = 0`.execute(main);
}

/**
 * Empties the write-ahead log, which still holds deleted data, under the write lock. Call it after the last write.
 * Returns false if another program keeps reading the log.
 */
export async function emptyLog({ main, kind }: Database): Promise<boolean> {
  if (kind !== 'sqlite') return true;
  for (let tries = 1; ; tries++) {
    const { rows } = await sql<{ busy: number }>`pragma wal_checkpoint(truncate)`.execute(main);
    if (!rows[0]?.busy) return true;
    if (tries === TRIES) return false;
    await sleep(PAUSE_MS);
  }
}
