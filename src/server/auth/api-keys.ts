import { createHash } from 'node:crypto';
import type { Reach } from '../../live/events/selections.js';
import type { Caller, Scope } from '../../resolvers/caller.js';

export interface ApiKey {
  readonly name: string;
  readonly key: string;
  readonly scopes: readonly Scope[];
  readonly agentId?: string;
  readonly teamIds?: readonly string[];
}

/** An empty list of teams binds the key to nobody. Only an absent binding reaches everyone. */
export const reachOf = (agentId: string | undefined, teamIds: readonly string[] | undefined): Reach | undefined =>
  agentId === undefined && teamIds === undefined ? undefined : { agentId, teamIds: teamIds?.toSorted() ?? [] };

const digest = (key: string): string => createHash('sha256').update(key).digest('base64');

/** Keys are looked up by their hash, so the look-up's timing reveals nothing about a key. */
export function apiKeyChecker(keys: readonly ApiKey[]): (credential: string) => Caller | undefined {
  const callers = new Map(
    keys.map(({ name, key, scopes, agentId, teamIds }) => [
      digest(key),
      { id: `key:${name}`, scopes, reach: reachOf(agentId, teamIds) },
    ]),
  );
  return (credential) => callers.get(digest(credential));
}
