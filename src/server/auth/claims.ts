// From a verified token's claims to what its bearer may do.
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
  /** Without it, `scope` or else `scp`. */
  readonly scopeClaim?: string;
  readonly scopePrefix?: string;
  /** Whether a token with no binding claim reaches every agent. If not, that takes a scope. */
  readonly allowsUnbound: boolean;
}

const ALL_AGENTS = 'all-agents';
/** Claims that say who a token is for, and are the same in the next one. */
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
const ids = z.union([z.array(id), id.transform((one) => [one])]);
const words = z.union([z.array(z.string()), z.string().transform((text) => text.split(' '))]).catch([]);

/** A dot goes into an object, unless a claim has it in its own name. Null if the way leads through something else. */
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

/** A binding that cannot be read must not be taken for no binding. */
function claim<T>(payload: JWTPayload, name: string, schema: z.ZodType<T>): T | undefined {
  const result = schema.optional().safeParse(valueAt(payload, name));
  if (!result.success) throw new CredentialError(`The token's "${name}" claim is malformed.`);
  return result.data;
}

/** A caller whose agent is still to be found by `loginName`. Until then it reaches its teams alone. */
export type Bearer = Caller & { readonly loginName?: string };

export function callerOf(payload: JWTPayload, options: ClaimOptions): Bearer {
  const { scopeClaim, scopePrefix = '' } = options;
  const granted = words.parse(scopeClaim === undefined ? (payload.scope ?? payload.scp) : valueAt(payload, scopeClaim));
  const has = (scope: string): boolean => granted.includes(scopePrefix + scope);
  const agentId = claim(payload, options.agentClaim, id);
  const loginName = agentId === undefined && options.loginClaim ? claim(payload, options.loginClaim, id) : undefined;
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
