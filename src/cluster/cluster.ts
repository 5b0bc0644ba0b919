import { randomUUID } from 'node:crypto';
import type { Logger } from '../cti/logger.js';
import { DEFAULT_REQUEST_TIMEOUT_MS, type PoolOptions } from '../cti/pool/pool.js';
import { DEFAULT_PERIPHERAL_ID } from '../cti/session/peripherals.js';
import type { Backend } from '../live/backend.js';
import { EventLog } from '../live/events/event-log.js';
import { Store } from '../live/model/store.js';
import { CatchUp } from './catch-up.js';
import type { RedisOptions } from './dial.js';
import { Election } from './election.js';
import { Forwarder } from './forwarder.js';
import { keysFor } from './keys.js';
import { Redis } from './redis.js';
import { Replica } from './replica.js';
import { SharedLedger } from './shared-ledger.js';
import { Tickets } from './tickets.js';

export interface ClusterOptions {
  readonly redis: RedisOptions;
  readonly prefix: string;
  readonly pool: PoolOptions;
  readonly logSize: number;
  readonly keyLifetimeMs: number;
  readonly maxKeys: number;
  readonly logger: Logger;
}

export interface Cluster extends Backend {
  isLeader(): boolean;
  close(): Promise<void>;
}

/** For Redis's own round trips, and the wait for a command's effect. */
const MARGIN_MS = 5_000;

/** The contact centre as one of several replicas sees it. It starts whether or not Redis is up. */
export function joinCluster({ redis, prefix, pool, logSize, keyLifetimeMs, maxKeys, logger }: ClusterOptions): Cluster {
  const { peripheralId = DEFAULT_PERIPHERAL_ID, requestTimeoutMs = DEFAULT_REQUEST_TIMEOUT_MS } = pool;
  const [keys, replicaId] = [keysFor(prefix, peripheralId), randomUUID()];
  const connections = [new Redis(redis, logger), new Redis(redis, logger), new Redis(redis, logger)] as const;
  const [commands, channels, reader] = connections;
  commands.demotions.add(() => {
    for (const connection of connections) connection.reconnect('it has become a replica (READONLY)');
  });
  const tickets = new Tickets(commands, keys, replicaId);
  const parts = { replicaId, keys, commands, channels, tickets, logger };

  const [store, log] = [new Store(), new EventLog(logSize)];
  const replica = new Replica(reader, keys, store, log, peripheralId);
  const election = new Election(parts, replica, { pool, logSize, inherited: store });
  const catchUp = new CatchUp(commands, keys, replica);
  const timeoutMs = 2 * requestTimeoutMs + MARGIN_MS;
  return {
    store,
    log,
    health: replica,
    catchUp: () => catchUp.wait(),
    cti: new Forwarder(parts, replica, timeoutMs),
    ledger: new SharedLedger(tickets, { lifetimeMs: keyLifetimeMs, maxKeys, patienceMs: timeoutMs + MARGIN_MS }),
    isLeader: () => election.isLeader,
    async close() {
      await election.close();
      replica.close();
      for (const connection of connections) connection.close();
    },
  };
}
