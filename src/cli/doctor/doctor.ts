import type { PoolOptions } from '../../cti/pool/pool.js';
import { type Address, formatAddress, parseSides } from '../../cti/session/address.js';
import type { Resolved } from '../../config/kinds.js';
import { connectionSettings } from '../../gateway/options/settings.js';
import { UsageError } from '../../config/usage-error.js';
import type { doctorOptions } from '../options.js';
import { traceFor } from '../trace-for.js';
import { checkServices } from './check-services.js';
import { checkSide } from './check-side.js';
import { checkTraffic } from './check-traffic.js';
import { Report } from './report.js';

/** A read-only check of a CTI Server, and of the other services in the options. Resolves to whether all is well. */
export async function doctor(
  settings: Resolved<typeof doctorOptions>,
  print: (line: string) => void,
): Promise<boolean> {
  if (settings.cti === undefined) throw new UsageError('Give the server to check, as --cti HOST[:PORT][,HOST[:PORT]].');
  const connection = connectionSettings(settings);
  const trace = traceFor(settings);
  // OPEN_CONF can take 30 s, so it gets 1.5 times the time-out of other answers.
  const options = { ...connection, openTimeoutMs: settings.requestTimeout * 1_750, onFrame: trace?.record };
  const report = new Report(print);
  const sides = parseSides(settings.cti, options.tls !== undefined);

  const { active, silent } = await checkSides(report, sides, options);
  if (active) await checkTraffic(report, { ...options, servers: active }, settings.seconds);
  await trace?.close();
  await checkServices(report, settings);

  report.heading('Verdict');
  if (!active) report.problem('No side is active', 'See above, and give both sides to --cti.');
  else if (report.problems) print(`  ${report.problems} to put right, marked FAIL above.`);
  else report.ok('The gateway can work with this server. Run `cti-graphql serve` with the same options.');
  if (active && silent)
    report.note(
      `Only one side answered, so a failover to side ${silent} is unproven`,
      'Some idle sides refuse connections, and so does a wrong address. Run this again while that side is active.',
    );
  if (active && sides.length < 2)
    report.note('Only one side was given, so a failover would stop the gateway', 'Give both sides to --cti.');
  return !report.problems;
}

/** Resolves to the address of the active side, and the letter of one that gave no session. */
async function checkSides(
  report: Report,
  sides: readonly Address[],
  options: Omit<PoolOptions, 'servers'>,
): Promise<{ active?: string; silent?: string }> {
  let active: string | undefined;
  let silent: string | undefined;
  for (const [index, address] of sides.entries()) {
    report.heading(`Side ${'AB'[index]}: ${formatAddress(address)}`);
    const verdict = await checkSide(report, address, options);
    if (verdict === 'active') active ??= formatAddress(address);
    if (typeof verdict === 'string') continue;
    silent = 'AB'[index];
    const [finding, advice, mayBeIdle] = verdict;
    if (mayBeIdle && sides.length > 1) report.note(finding, `An idle side may do that. Otherwise: ${advice}`);
    else report.problem(finding, advice);
  }
  return { active, silent };
}
