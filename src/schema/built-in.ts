import { declareAgents } from './agents/agents.js';
import { declareDesk } from './agents/desk.js';
import { declareAgentMutations } from './agents/mutations.js';
import { declareSettings } from './agents/settings.js';
import { declareAgentStatus } from './agents/status.js';
import { declareCalls } from './calls/calls.js';
import { declareCallMutations } from './calls/mutations.js';
import { declareOutbound } from './calls/outbound.js';
import { declareSnapshots } from './calls/snapshots.js';
import { declareSupervision } from './calls/supervision.js';
import { declareScalars } from './common/scalars.js';
import { declareDirectory } from './directory.js';
import { declareEvents } from './events/events.js';
import { declareNotices } from './events/notices.js';
import { declareRecords } from './history/records.js';
import { declareStateSummary } from './history/state-summary.js';
import { declareCallSummary } from './history/summary.js';
import { declareWebhooks } from './history/webhooks.js';
import { declareSimulation } from './simulation.js';
import { declareStatistics } from './statistics/statistics.js';
import { declareStatus } from './status.js';
import { declareTasks } from './tasks.js';
import type { Builder } from './common/builder.js';

/** Declares the gateway's own types and fields. Each part also declares the parts that it uses. */
export function declareBuiltIns(builder: Builder): void {
  declareAgents(builder);
  declareDesk(builder);
  declareAgentMutations(builder);
  declareSettings(builder);
  declareAgentStatus(builder);
  declareCalls(builder);
  declareCallMutations(builder);
  declareOutbound(builder);
  declareSnapshots(builder);
  declareSupervision(builder);
  declareScalars(builder);
  declareDirectory(builder);
  declareEvents(builder);
  declareNotices(builder);
  declareRecords(builder);
  declareStateSummary(builder);
  declareCallSummary(builder);
  declareWebhooks(builder);
  declareSimulation(builder);
  declareStatistics(builder);
  declareStatus(builder);
  declareTasks(builder);
}
