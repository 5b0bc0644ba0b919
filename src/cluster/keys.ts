/** The version in every key. It changes when a release could not read what the one before it stored. */
export const FORMAT_VERSION = 1;

export interface Keys {
  /** The key that holds the leader's term, for as long as the leader renews it. */
  readonly lease: string;
  readonly stream: string;
  /** An index of the remembered commands, by expiry. It exists only to bound their number. */
  readonly commands: string;
  command(id: string): string;
  /** The same index as `commands`, for one caller's share of them. */
  commandsOf(callerDigest: string): string;
  /** A key that is written and deleted at once, to test Redis's permissions. */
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
