import { randomUUID } from 'node:crypto';
import type { Logger } from '../cti/logger.js';
import { DEFAULT_REQUEST_TIMEOUT_MS, type PoolOptions } from '../cti/pool/pool.js';
import { DEFAULT_PERIPHERAL_ID } from '../cti/session/peripherals.js';
import type { Backend, MemoryLimits } from '../live/backend.js';
import { EventLog } from '../live/events/event-log.js';
import { Store } from '../live/model/store.js';
import { CatchUp } from './catch-up.js';
import type { RedisOptions } from './dial.js';
import { Election } from './election.js';
import { Forwarder } from './forwarder.js';
import { keysFor } from './keys.js';
import { checkMinReplicas } from './preflight.js';
import { Redis } from './redis.js';
import { Replica } from './replica.js';
import { Sentinels } from './sentinels.js';
import type { StreamLimits } from './stream-writer.js';
import { RedisIdempotencyStore } from './idempotency.js';
import { CommandClaims } from './command-claims.js';

export interface ClusterOptions extends MemoryLimits, StreamLimits {
  readonly redis: RedisOptions;
  readonly prefix: string;
  readonly pool: PoolOptions;
  readonly keyLifetimeMs: number;
  readonly maxKeys: number;
  readonly logger: Logger;
}

export interface Cluster extends Backend {
  isLeader(): boolean;
  close(): Promise<void>;
}

/** Extra time for Redis's round trips, and for the wait for a command's effect. */
const MARGIN_MS = 5_000;

/** Joins the other replicas, and gives this one's view of the contact centre. It starts even if Redis is down. */
export function joinCluster(options: ClusterOptions): Cluster {
  const { redis, prefix, pool, logSize, logBytes, endedBytes, keyLifetimeMs, maxKeys, logger } = options;
  const { peripheralId = DEFAULT_PERIPHERAL_ID, requestTimeoutMs = DEFAULT_REQUEST_TIMEOUT_MS } = pool;
  const keys = keysFor(prefix, peripheralId);
  const replicaId = randomUUID();
  const sentinels = redis.sentinels?.length ? new Sentinels(redis) : undefined;
  const connect = (): Redis => new Redis(redis, logger, sentinels);
  const connections = [connect(), connect(), connect()] as const;
  const [commands, channels, reader] = connections;
  const reconnectAll = (why: string): void => connections.forEach((connection) => connection.reconnect(why));
  commands.demotions.add(() => reconnectAll('it has become a replica (READONLY)'));
  sentinels?.moves.add(() => reconnectAll('the Sentinels have named another primary'));
  if (sentinels) commands.connections.add(() => void checkMinReplicas(commands, logger));
  const claims = new CommandClaims(commands, keys, replicaId);
  const dependencies = { replicaId, keys, commands, channels, sentinels, claims, logger };

  const store = new Store(endedBytes);
  const log = new EventLog(logSize, logBytes);
  const replica = new Replica(reader, keys, store, log, peripheralId);
  const election = new Election(dependencies, replica, { pool, limits: options, inherited: store });
  const catchUp = new CatchUp(commands, keys, replica);
  const timeoutMs = 2 * requestTimeoutMs + MARGIN_MS;
  return {
    store,
    log,
    health: replica,
    catchUp: () => catchUp.wait(),
    cti: new Forwarder(dependencies, replica, timeoutMs),
    idempotency: new RedisIdempotencyStore(claims, {
      lifetimeMs: keyLifetimeMs,
      maxKeys,
      maxWaitMs: timeoutMs + MARGIN_MS,
    }),
    isLeader: () => election.isLeader,
    async close() {
      await election.close();
      replica.close();
      sentinels?.close();
      for (const connection of connections) connection.close();
    },
  };
}
