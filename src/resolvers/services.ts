import type { Logger } from '../cti/logger.js';
import type { Input } from '../cti/messages/types.js';
import type { History } from '../history/history.js';
import type { Backend } from '../live/backend.js';
import type { DialerMode } from '../live/model/call.js';
import type { ConnectionFields } from '../live/model/connections.js';
import type { SensitiveData } from '../live/model/sensitive-data.js';
import { Budget, type BudgetLimits } from './budget.js';
import { CountsByCaller } from './caller.js';
import { RateLimiter } from './commands/rate-limiter.js';
import { FairQueue } from './fair-queue.js';
import type { Site } from './site.js';
import { Statistics } from './statistics.js';
import type { WebhookControl } from './webhooks.js';
import { WrapUpTimers } from './wrap-up.js';

export interface SimulatedWork {
  readonly agentId: string;
  readonly skillGroupId?: string;
  readonly mediaDomainId?: string;
  readonly durationSeconds?: number;
  readonly data: Partial<Input<'SET_CALL_DATA_REQ'>> & { readonly dialedNumber?: string };
}

export type SimulatedFault =
  | 'failover'
  | 'maintenance'
  | 'drop'
  | 'hang'
  | 'recover'
  | 'offline'
  | 'online'
  | 'opc-down'
  | 'opc-up'
  | 'busy'
  | 'calm';

/** What the `simulate…` mutations need from the embedded simulator. */
export interface Simulation {
  inboundCall(call: SimulatedWork): ConnectionFields;
  outboundCall(call: {
    agentId: string;
    mode?: DialerMode;
    number?: string;
    utcOffsetMinutes?: number;
  }): ConnectionFields;
  inboundTask(task: SimulatedWork): string;
  queueCall(call: Omit<SimulatedWork, 'agentId'>): ConnectionFields | undefined;
  callerHangsUp(agentId: string): void;
  play(fault: SimulatedFault): Promise<void>;
  reset(): Promise<void>;
  readonly condition: 'hung' | 'down' | 'busy' | 'well';
}

export interface ResolverLimits extends BudgetLimits {
  readonly callerShare: number;
  readonly maxQueued: number;
  readonly maxCtiRequests: number;
  readonly maxCommandsPerSecond: number;
  readonly maxLag: number;
  readonly maxCost: number;
  readonly maxFieldSeconds: number;
}

export interface AuditRecord {
  readonly caller: string;
  readonly command: string;
  readonly agentId?: string;
  readonly extension?: string;
  readonly callId?: string;
  /** OK, or the error's code. */
  readonly outcome: string;
  readonly status?: string;
  readonly replayed?: boolean;
}

export const SETTLE_MS = 2_000;
const HISTORY_READS_AT_ONCE = 4;

export interface ServiceOptions {
  readonly limits: ResolverLimits;
  readonly statisticsIntervalMs: number;
  /** How long a confirmed command waits for its effect to show. */
  readonly settleMs: number;
  readonly site?: Site;
  readonly sensitive: SensitiveData;
  readonly simulation?: Simulation;
  readonly history?: History;
  readonly webhooks?: () => WebhookControl;
  readonly logger: Logger;
  readonly audit: (record: AuditRecord) => void;
}

/** What all operations share. */
export interface Services extends Backend, ServiceOptions {
  readonly statistics: Statistics;
  readonly wrapUpTimers: WrapUpTimers;
  readonly rateLimiter: RateLimiter;
  readonly budget: Budget;
  /** The number of reads that are waiting for the CTI Server. */
  readonly reads: CountsByCaller;
  /** The number of reads that are waiting for the history's database. */
  readonly historyReads: CountsByCaller;
  readonly historyQueue: FairQueue;
  /** True once the gateway is shutting down, after which no command begins. */
  isStopping: boolean;
}

export function createServices(backend: Backend, options: ServiceOptions): Services {
  const { store, log, health, cti, idempotency, catchUp } = backend;
  return {
    ...options,
    store,
    log,
    health,
    cti,
    idempotency,
    catchUp,
    statistics: new Statistics(backend, options.statisticsIntervalMs, options.logger),
    wrapUpTimers: new WrapUpTimers(cti),
    rateLimiter: new RateLimiter(options.limits.maxCommandsPerSecond),
    budget: new Budget(options.limits),
    reads: new CountsByCaller(),
    historyReads: new CountsByCaller(),
    historyQueue: new FairQueue(HISTORY_READS_AT_ONCE),
    isStopping: false,
  };
}
