import { agentMessages } from './agents.js';
import { callControlMessages } from './call-control.js';
import { callDataMessages } from './call-data.js';
import { callEventMessages } from './call-events.js';
import { configurationMessages } from './configuration.js';
import { monitoringMessages } from './monitoring.js';
import { recordingMessages } from './recording.js';
import { sessionMessages } from './session.js';
import { snapshotMessages } from './snapshots.js';
import { statisticMessages } from './statistics.js';
import { supervisionMessages } from './supervision.js';

/** Every message whose layout Cisco publishes. */
export const messages: typeof sessionMessages &
  typeof callEventMessages &
  typeof callDataMessages &
  typeof callControlMessages &
  typeof snapshotMessages &
  typeof agentMessages &
  typeof statisticMessages &
  typeof monitoringMessages &
  typeof supervisionMessages &
  typeof recordingMessages &
  typeof configurationMessages = {
  ...sessionMessages,
  ...callEventMessages,
  ...callDataMessages,
  ...callControlMessages,
  ...snapshotMessages,
  ...agentMessages,
  ...statisticMessages,
  ...monitoringMessages,
  ...supervisionMessages,
  ...recordingMessages,
  ...configurationMessages,
};
