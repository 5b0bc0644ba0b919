/** Part of every key. It changes when a release could not read what the one before it stored. */
export const FORMAT_VERSION = 1;

export interface Keys {
  /** Holds the leader's term, for as long as it keeps renewing it. */
  readonly lease: string;
  readonly stream: string;
  /** The commands that are remembered, by when they expire. It is only there to bound their number. */
  readonly commands: string;
  command(id: string): string;
  /** The same as `commands`, for one caller's share of them. */
  commandsOf(callerDigest: string): string;
  /** Written and deleted at once, to see whether Redis allows what is needed. */
  readonly probe: string;
  /** The channel on which the leader of a term takes requests. */
  requests(term: string): string;
  answers(replicaId: string): string;
}

export function keysFor(prefix: string, peripheralId: number): Keys {
  const base = `${prefix}:v${FORMAT_VERSION}:${peripheralId}`;
  return {
    lease: `${base}:lease`,
    stream: `${base}:events`,
    commands: `${base}:commands`,
    command: (id) => `${base}:command:${id}`,
    commandsOf: (callerDigest) => `${base}:commands:${callerDigest}`,
    probe: `${base}:probe`,
    requests: (term) => `${base}:requests:${term}`,
    answers: (replicaId) => `${base}:answers:${replicaId}`,
  };
}
