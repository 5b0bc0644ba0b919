import { messageOf } from '../../cti/errors.js';
import type { Resolved } from '../../config/kinds.js';
import { connectionSettings } from '../../gateway/options/settings.js';
import { UsageError } from '../../config/usage-error.js';
import { Report } from '../doctor/report.js';
import type { verifyOptions } from '../options.js';
import { traceFor } from '../trace-for.js';
import { differences } from './compare.js';
import { type Desk, TestGateway, waitUntilNoProblems } from './test-gateway.js';
import { Observations } from './observations.js';
import { findDesk, type InitialState, restore } from './restore.js';
import { type Participants, type Step, Steps } from './steps.js';

export type VerifySettings = Resolved<typeof verifyOptions>;

/** The person who runs the check. */
export interface Operator {
  readonly signal: AbortSignal;
  readonly print: (line: string) => void;
  confirm(): Promise<boolean>;
  passwordOf(agentId: string): Promise<string>;
}

/** These time-outs are multiples of the time that one answer may take. */
const LOAD_TIMEOUTS = 6;
const OUTSIDE_ANSWER_TIMEOUTS = 2;
const MAX_AGREEMENT_MS = 3_000;
const SEND_A_TRACE =
  'Run this again with --trace FILE, and send us what `decode --anonymize FILE` prints, with this report.';

function participantsOf({
  agent: [first, second, extra],
  supervisor,
  dial,
  routePoint,
}: VerifySettings): [Participants, Desk[]] {
  if (!first || !second || extra)
    throw new UsageError('Give two test agents, as --agent ID@EXTENSION --agent ID@EXTENSION.');
  const desks = [first, second, ...(supervisor ? [supervisor] : [])];
  if ((['agentId', 'extension'] as const).some((name) => new Set(desks.map((desk) => desk[name])).size < desks.length))
    throw new UsageError('Each --agent, and the --supervisor, needs an ID and an extension of their own.');
  if (routePoint !== undefined && dial === undefined && !supervisor)
    throw new UsageError('--route-point needs a third party to transfer. Give --dial or --supervisor too.');
  return [{ first, second, supervisor, dial, routePoint }, desks];
}

/** Drives test agents through the everyday calls. Resolves to whether the model agreed with the server throughout. */
export async function verify(settings: VerifySettings, operator: Operator): Promise<boolean> {
  const { cti: servers, dial, routePoint } = settings;
  const { print, signal } = operator;
  if (servers === undefined) throw new UsageError('Give the server to check, as --cti HOST[:PORT][,HOST[:PORT]].');
  const [participants, desks] = participantsOf(settings);
  const connection = connectionSettings(settings);
  const named = desks.map(({ agentId, extension }) => `${agentId} at ${extension}`).join(', ');
  print(`This will place real calls on ${servers}, between agents ${named}${dial ? `, and to ${dial}` : ''}.`);
  if (routePoint)
    print(`It makes the second agent ready for a moment, to take a call that it transfers to ${routePoint}.`);
  print('It signs those agents in if need be, and leaves them as it found them.');
  if (!settings.yes && !(await operator.confirm()))
    throw new UsageError('Nothing was done. Answer yes, or give --yes.');

  const report = new Report(print);
  const trace = traceFor(settings);
  const gateway = new TestGateway({ ...connection, servers, onFrame: trace?.record });
  try {
    const found = await prepare(gateway, report, desks, signal);
    if (found) await perform(gateway, report, participants, found, operator);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await gateway.link.close();
    await trace?.close();
  }
  report.heading('Verdict');
  if (signal.aborted) print('  Interrupted.');
  else if (report.problems) print(`  ${report.problems} to put right, marked FAIL above.`);
  else report.ok('The model agreed with the server after every step that was tried.');
  return !report.problems && !signal.aborted;
}

async function prepare(
  gateway: TestGateway,
  report: Report,
  desks: readonly Desk[],
  signal: AbortSignal,
): Promise<InitialState[] | undefined> {
  const { tracker, pool } = gateway.link;
  report.heading('The server');
  const maxWaitMs = (): number => pool.requestTimeoutMs * (pool.status().active ? LOAD_TIMEOUTS : 1);
  const startedAt = Date.now();
  await waitUntilNoProblems(
    () => (tracker.ready || Date.now() - startedAt > maxWaitMs() ? [] : ['not ready']),
    Infinity,
    signal,
  );
  if (!tracker.ready) return void report.problem(`${tracker.status().problem}`, 'Run `doctor` with the same options.');
  report.ok(`Protocol version ${pool.status().active?.protocolVersion}, peripheral ${pool.peripheralId}`);

  const found: InitialState[] = [];
  for (const desk of desks) {
    const standing = await findDesk(gateway, desk).catch(
      (error: unknown) => `Agent ${desk.agentId}: ${messageOf(error)}`,
    );
    if (typeof standing === 'string')
      report.problem(standing, 'Nothing was changed. Name agents and phones that are at rest.');
    else found.push(standing);
  }
  return report.problems ? undefined : found;
}

async function perform(
  gateway: TestGateway,
  report: Report,
  participants: Participants,
  desks: InitialState[],
  operator: Operator,
): Promise<void> {
  const { signal } = operator;
  const passwords = new Map<string, string>();
  for (const { agentId, state } of desks)
    if (state === 'LOGOUT') passwords.set(agentId, await operator.passwordOf(agentId));
  gateway.watch(desks);
  const observations = new Observations(gateway);
  try {
    for (const { title, steps, omission } of new Steps(gateway, passwords, observations).scenarios(participants)) {
      report.heading(title);
      for (const step of steps) if (!(await tryStep(gateway, report, step, desks, signal))) return;
      if (omission) report.note(...omission);
    }
  } finally {
    report.heading('Putting the agents back');
    const left = await restore(gateway, desks, passwords);
    for (const finding of left) report.problem(finding, 'Put that right by hand.');
    if (!left.length) report.ok(desks.map(({ agentId, state }) => `${agentId} is ${state}`).join(', '));
    const lines = observations.lines();
    if (lines.length) report.heading('What this server did where the guides are silent');
    for (const line of lines) operator.print(line);
  }
}

async function tryStep(
  gateway: TestGateway,
  report: Report,
  step: Step,
  desks: readonly Desk[],
  signal: AbortSignal,
): Promise<boolean> {
  const { requestTimeoutMs } = gateway.link.pool;
  const fail = (findings: readonly string[], advice: string): false => {
    report.problem(step.name, [...findings.map((finding) => finding.replace(/\.?$/, '.')), advice].join('\n        '));
    return false;
  };
  signal.throwIfAborted();
  try {
    await step.act();
    const unmet = await waitUntilNoProblems(
      () => step.expects.flatMap((look) => look() ?? []),
      requestTimeoutMs * (step.isSlow ? OUTSIDE_ANSWER_TIMEOUTS : 1),
      signal,
    );
    const signedIn = desks.filter(({ agentId }) => gateway.store.agents.get(agentId)?.extension);
    const differing = await waitUntilNoProblems(
      () => differences(gateway, signedIn),
      unmet.length ? 0 : Math.min(requestTimeoutMs, MAX_AGREEMENT_MS),
      signal,
    );
    if (unmet.length || differing.length) return fail([...unmet, ...differing], SEND_A_TRACE);
  } catch (error) {
    signal.throwIfAborted();
    return fail([messageOf(error)], `If the set-up does not explain that: ${SEND_A_TRACE}`);
  }
  step.observe?.();
  const corrected = new Set(gateway.corrections.splice(0).flatMap((correction) => correction.differences));
  if (corrected.size)
    report.note(`${step.name}, once a snapshot had corrected the model (${[...corrected].join(', ')})`, SEND_A_TRACE);
  else report.ok(step.name);
  return true;
}
