// Maps a verified token's claims to what its bearer may do.
import { createHash } from 'node:crypto';
import type { JWTPayload } from 'jose';
import { z } from 'zod';
import { type Caller, SCOPES } from '../../resolvers/caller.js';
import { reachOf } from './api-keys.js';
import { CredentialError } from './errors.js';

export interface ClaimOptions {
  readonly agentClaim: string;
  readonly loginClaim?: string;
  readonly teamsClaim: string;
  /** The claim that holds the scopes. The default is `scope`, or else `scp`. */
  readonly scopeClaim?: string;
  readonly scopePrefix?: string;
  /** Whether a token with no binding claim reaches every agent. If not, it needs the scope `all-agents` for that. */
  readonly allowsUnbound: boolean;
}

const ALL_AGENTS = 'all-agents';
/** Claims that identify a token's holder, and stay the same when the token is renewed. */
const LASTING_CLAIMS = [
  'client_id',
  'azp',
  'appid',
  'cid',
  'oid',
  'uid',
  'upn',
  'email',
  'preferred_username',
  'username',
];

const id = z.union([z.string().min(1), z.int().transform(String)]);
/** Some issuers give every attribute as a list. */
const oneId = z.union([id, z.tuple([id]).transform(([one]) => one)]);
const ids = z.union([z.array(id), id.transform((one) => [one])]);
const words = z.union([z.array(z.string()), z.string().transform((text) => text.split(' '))]).catch([]);

/** Reads a dotted path, in which a claim's own name may contain dots. Null if the path leads through a non-object. */
function valueAt(value: unknown, path: string): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return null;
  const claims = value as Record<string, unknown>;
  if (Object.hasOwn(claims, path)) return claims[path];
  for (let dot = path.lastIndexOf('.'); dot > 0; dot = path.lastIndexOf('.', dot - 1)) {
    const name = path.slice(0, dot);
    const found = Object.hasOwn(claims, name) ? valueAt(claims[name], path.slice(dot + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Refuses a malformed claim, because ignoring a binding would give the token every agent. */
function claim<T>(payload: JWTPayload, name: string, schema: z.ZodType<T>): T | undefined {
  const result = schema.optional().safeParse(valueAt(payload, name));
  if (!result.success) throw new CredentialError(`The token's "${name}" claim is malformed.`);
  return result.data;
}

/** A caller whose agent has yet to be looked up by `loginName`. Until then it reaches only its teams. */
export type Bearer = Caller & { readonly loginName?: string };

export function callerOf(payload: JWTPayload, options: ClaimOptions): Bearer {
  const { scopeClaim, scopePrefix = '' } = options;
  const granted = words.parse(scopeClaim === undefined ? (payload.scope ?? payload.scp) : valueAt(payload, scopeClaim));
  const has = (scope: string): boolean => granted.includes(scopePrefix + scope);
  const agentId = claim(payload, options.agentClaim, oneId);
  const loginName = agentId === undefined && options.loginClaim ? claim(payload, options.loginClaim, oneId) : undefined;
  const bound = reachOf(agentId, claim(payload, options.teamsClaim, ids) ?? (loginName ? [] : undefined));
  const subject =
    claim(payload, 'sub', id) ??
    agentId ??
    loginName?.toLowerCase() ??
    createHash('sha256')
      .update(JSON.stringify([bound, LASTING_CLAIMS.map((name) => payload[name])]))
      .digest('hex')
      .slice(0, 16);
  return {
    id: `jwt:${subject}`,
    ...(loginName && { loginName }),
    scopes: SCOPES.filter(has),
    reach: bound ?? (options.allowsUnbound || has(ALL_AGENTS) ? undefined : { teamIds: [] }),
  };
}
