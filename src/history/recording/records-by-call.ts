import type { OpenCallRecord } from './open-call-record.js';

/** Where open records are kept outside this process. */
export interface Rows {
  save(record: OpenCallRecord): void;
  delete(record: OpenCallRecord): void;
}

/** This process's open records, in memory. A record stays while its call lasts, and then until its agent is idle. */
export class RecordsByCall {
  private readonly byCall = new Map<string, readonly OpenCallRecord[]>();

  constructor(
    private readonly rows: Rows,
    private readonly isLeader: () => boolean,
  ) {}

  on(callId: string): readonly OpenCallRecord[] {
    return this.byCall.get(callId) ?? [];
  }

  all(): OpenCallRecord[] {
    return [...this.byCall.values()].flat();
  }

  byAgent(): Map<string, OpenCallRecord[]> {
    const groups = new Map<string, OpenCallRecord[]>();
    for (const record of this.all()) groups.set(record.agentId, [...(groups.get(record.agentId) ?? []), record]);
    return groups;
  }

  add(record: OpenCallRecord): void {
    this.byCall.set(record.call.id, this.on(record.call.id).concat(record));
    this.changed(record);
  }

  delete(record: OpenCallRecord): void {
    const others = this.on(record.call.id).filter((other) => other !== record);
    if (others.length) this.byCall.set(record.call.id, others);
    else this.byCall.delete(record.call.id);
    this.rows.delete(record);
  }

  /** Marks the records' recovery rows for writing, on the leader only. They are written later, so this may be called first. */
  changed(...records: readonly OpenCallRecord[]): void {
    if (this.isLeader()) for (const record of records) this.rows.save(record);
  }

  /** Writes every row, on a follower too, since the next leader may not have seen what this replica has. */
  handOver(): void {
    for (const record of this.all()) this.rows.save(record);
  }
}
