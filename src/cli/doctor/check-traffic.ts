import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type PoolOptions, SessionPool } from '../../cti/pool/pool.js';
import type { OpenSession } from '../../cti/session/open.js';
import { LOOKS_LIKE_UTF8, type SkipReason } from '../../cti/session/frame-stats.js';
import { Store } from '../../live/model/store.js';
import { isOurs, reduce } from '../../live/reducers/reduce.js';
import { downloadConfiguration } from '../../live/tracking/download.js';
import { Model } from '../../live/tracking/model.js';
import { isOnlineIn } from '../../live/tracking/peripheral.js';
import type { Report } from './report.js';
import { TaskStates } from './task-states.js';

const OPEN_WAIT_MS = 40_000;

const ADVICE: Record<SkipReason, string> = {
  unknownMessages:
    'The gateway skips it, or for a task event passes on its raw body. If you have its layout, give it with --layouts.',
  unknownTags: 'The gateway skips that field and keeps the message. To read it, add it with --layouts.',
  undecodableMessages: 'Record it with --trace, look at it with `decode`, and correct its layout with --layouts.',
  strayAnswers: 'The gateway ignores it. If it was late, raise --request-timeout.',
};

/** Downloads the configuration and listens. Neither changes anything on the server. */
export async function checkTraffic(report: Report, options: PoolOptions, seconds: number): Promise<void> {
  const pool = new SessionPool(options);
  const model = new Model(new Store(), pool.peripheralId);
  const counts = new Map<string, number>();
  const otherPeripherals = new Set<unknown>();
  const taskStates = new TaskStates();
  let isOffline = false;
  pool.on('active', () => (model.peripheralId = pool.peripheralId));
  pool.on('event', (message) => {
    const { type, fields } = message;
    if (type.includes('CONFIG')) return model.update((scene) => reduce(scene, message));
    counts.set(type, (counts.get(type) ?? 0) + 1);
    if ('peripheralId' in fields && !isOurs(pool, fields.peripheralId)) otherPeripherals.add(fields.peripheralId);
    if (type === 'AGENT_STATE_EVENT' && isOurs(pool, fields.peripheralId)) taskStates.note(fields);
    if (type === 'SYSTEM_EVENT') isOffline = !(isOnlineIn(fields, pool.peripheralId) ?? !isOffline);
  });

  try {
    const opening = once(pool.start(), 'active', { signal: AbortSignal.timeout(OPEN_WAIT_MS) }) as Promise<
      [OpenSession]
    >;
    const [open] = await opening.catch(() => []);
    report.heading('Configuration');
    if (!open)
      return report.problem(
        'The active side did not open a second time',
        'It may be failing over, or have no session free. Run this again.',
      );
    await checkConfiguration(report, pool, open, model.store);

    report.heading(`Traffic, over ${seconds} s`);
    await sleep(seconds * 1000);
    if (!pool.status().active)
      report.problem(
        `The session ended: ${pool.status().sessions[0]?.lastError}`,
        "Look for the reason in the CTI Server's log.",
      );
  } finally {
    await pool.close();
  }

  for (const [type, count] of [...counts].sort(([, a], [, b]) => b - a)) report.ok(`${count} ${type}`);
  if (![...counts.keys()].some((type) => type !== 'SYSTEM_EVENT'))
    report.note('No agent or call events', 'Run this while calls are going on, or for more --seconds.');
  if (isOffline)
    report.problem(
      `Peripheral ${pool.peripheralId} is offline`,
      'The gateway will not be ready until it is back. Ask the administrator.',
    );
  if (otherPeripherals.size)
    report.note(
      `Events of peripheral ${[...otherPeripherals].join(', ')} are ignored`,
      'If your agents are there, set --peripheral-id to it.',
    );
  for (const [kind, { reason, count }] of pool.traffic.kinds)
    report[reason === 'undecodableMessages' ? 'problem' : 'note'](`${count} skipped: ${kind}`, ADVICE[reason]);
  if (pool.traffic.sawUtf8) report.note(...LOOKS_LIKE_UTF8);
  if (!pool.traffic.kinds.size) report.ok('Every message was decoded');
  taskStates.print(report, model.store);
}

async function checkConfiguration(report: Report, pool: SessionPool, open: OpenSession, store: Store): Promise<void> {
  const { failure } = await downloadConfiguration(pool, open, new AbortController().signal).catch(() => ({
    failure: 'ended the session',
  }));
  const { agents, skillGroups, teams, callTypes, mediaDomains } = store;
  const counts = `${agents.size} agents, ${skillGroups.size} skill groups, ${teams.size} teams, ${callTypes.size} call types, ${mediaDomains.size} media domains`;
  if (!failure && agents.size) report.ok(counts);
  else
    report.note(
      `No complete configuration; known so far: ${counts}`,
      `${failure ? `The server ${failure}` : 'Check --peripheral-id'}. The gateway runs without one, and learns agents from events.`,
    );
}
