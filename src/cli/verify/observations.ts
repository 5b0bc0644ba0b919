// What the server did on the points that Cisco's guides leave open, for the table at the end of the report.
import { callTypeValue } from '../../live/model/call-types.js';
import { type Call, routerKeyOf } from '../../live/model/call.js';
import type { Change } from '../../live/model/changes.js';
import type { Desk, TestGateway } from './test-gateway.js';

export class Observations {
  /** The latest finding on each point. */
  private readonly findings = new Map<string, string>();
  private dialled?: { readonly point: string; readonly desk: Desk; readonly types: string[]; callId?: string };

  constructor(private readonly gateway: TestGateway) {
    gateway.changes.add((change) => this.onChange(change));
  }

  /** Notes the types that the next new call on this desk goes through. */
  watchTypes(point: string, desk: Desk): void {
    this.dialled = { point, desk, types: [] };
  }

  /** Compares the call that the second agent has after a transfer with the one that the first agent had. */
  noteTransfer(kind: string, first: Desk, before: Call | undefined, after: Call | undefined): void {
    if (!before || !after) return;
    const isSameId = before.connectionCallId === after.connectionCallId;
    this.findings.set(`Call ID after ${kind}`, isSameId ? 'the same' : 'a new one');
    this.findings.set(`ANI after ${kind}`, aniFinding(first, before, after));
    this.findings.set(`Router key after ${kind}`, keyFinding(routerKeyOf(before), routerKeyOf(after)));
  }

  lines(): string[] {
    const width = Math.max(...[...this.findings.keys()].map(({ length }) => length));
    return [...this.findings].map(([point, finding]) => `  ${point.padEnd(width)}  ${finding}`);
  }

  private onChange(change: Change): void {
    const { dialled } = this;
    if (!dialled || change.topic !== 'call') return;
    const { id, type, ani, parties, answered } = change.item;
    const { extension } = dialled.desk;
    if (!answered && (ani === extension || parties[0]?.extension === extension)) dialled.callId ??= id;
    if (id !== dialled.callId || !type) return;
    const version = this.gateway.link.pool.status().active?.protocolVersion ?? 0;
    const name = `${callTypeValue(type, version)} (${type})`;
    if (dialled.types.at(-1) !== name) dialled.types.push(name);
    this.findings.set(dialled.point, dialled.types.join(', then '));
    if (answered) this.dialled = undefined;
  }
}

function aniFinding({ extension }: Desk, before: Call, { ani, contact }: Call): string {
  if (ani === undefined) return 'none';
  if (ani === extension) return `the first agent's extension${before.ani === ani ? ', as before' : ''}`;
  if (ani === before.ani) return 'the same';
  return ani === contact?.customerNumber ? "the customer's number" : 'another number';
}

function keyFinding(before: string | undefined, after: string | undefined): string {
  if (!after) return 'none';
  if (!before) return 'one, where the call had none';
  return before === after ? 'the same' : 'a new one';
}
