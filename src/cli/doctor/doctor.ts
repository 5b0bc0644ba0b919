import { formatAddress, parseSides } from '../../cti/session/address.js';
import type { Resolved } from '../../gateway/options/kinds.js';
import { connectionSettings } from '../../gateway/options/settings.js';
import { UsageError } from '../../gateway/usage-error.js';
import type { doctorOptions } from '../options.js';
import { checkSide } from './check-side.js';
import { checkTraffic } from './check-traffic.js';
import { Report } from './report.js';

/** A read-only check of a CTI Server. Resolves to whether the gateway can work with it. */
export async function doctor(
  settings: Resolved<typeof doctorOptions>,
  print: (line: string) => void,
): Promise<boolean> {
  if (settings.cti === undefined) throw new UsageError('Give the server to check, as --cti HOST[:PORT][,HOST[:PORT]].');
  // OPEN_CONF can take 30 s, half as long again as the default for other answers.
  const options = { ...connectionSettings(settings), openTimeoutMs: settings.requestTimeout * 1_750 };
  const report = new Report(print);
  const sides = parseSides(settings.cti, options.tls !== undefined);

  let active: string | undefined;
  for (const [index, address] of sides.entries()) {
    report.heading(`Side ${'AB'[index]}: ${formatAddress(address)}`);
    const verdict = await checkSide(report, address, options);
    if (verdict === 'active') active ??= formatAddress(address);
    if (typeof verdict === 'string') continue;
    const [finding, advice, mayBeIdle] = verdict;
    if (mayBeIdle && sides.length > 1) report.note(finding, `An idle side may do that. Otherwise: ${advice}`);
    else report.problem(finding, advice);
  }

  if (active) await checkTraffic(report, { ...options, servers: active }, settings.seconds);
  report.heading('Verdict');
  if (!active) report.problem('No side is active', 'See above, and give both sides to --cti.');
  else if (report.problems) print(`  ${report.problems} to put right, marked FAIL above.`);
  else report.ok('The gateway can work with this server. Run `cti-graphql serve` with the same options.');
  return !report.problems;
}
