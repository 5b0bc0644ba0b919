import { createHash, type KeyObject } from 'node:crypto';
import {
  createLocalJWKSet,
  createRemoteJWKSet,
  errors,
  type JSONWebKeySet,
  type JWTPayload,
  jwtVerify,
  type JWTVerifyGetKey,
} from 'jose';
import { z } from 'zod';
import { type Caller, SCOPES } from '../../resolvers/context.js';
import { reachOf } from './api-keys.js';

export interface JwtOptions {
  readonly keys: URL | JSONWebKeySet | KeyObject;
  readonly issuer: string;
  readonly audience: string;
  readonly agentClaim: string;
  readonly teamsClaim: string;
}

/** Its message says what is wrong, and never quotes the token. */
export class CredentialError extends Error {}

const id = z.union([z.string().min(1), z.int().transform(String)]);
const ids = z.union([z.array(id), id.transform((one) => [one])]);
const words = z.union([z.array(z.string()), z.string().transform((text) => text.split(' '))]).catch([]);

/** A binding that cannot be read must not be taken for no binding. */
function claim<T>(payload: JWTPayload, name: string, schema: z.ZodType<T>): T | undefined {
  const result = schema.optional().safeParse(payload[name]);
  if (!result.success) throw new CredentialError(`The token's "${name}" claim is malformed.`);
  return result.data;
}

function explain(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  if (error instanceof errors.JWTClaimValidationFailed)
    return `The token's "${error.claim}" claim is missing or wrong.`;
  const isAboutTheToken =
    error instanceof errors.JOSEError &&
    !['ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID', 'ERR_JOSE_GENERIC'].includes(error.code);
  const isUnreachable =
    !isAboutTheToken && (error instanceof errors.JOSEError || (error instanceof Error && error.cause !== undefined));
  return isUnreachable
    ? "The token cannot be checked, because the issuer's keys cannot be fetched."
    : 'The token is not valid.';
}

export function jwtChecker({
  keys,
  issuer,
  audience,
  agentClaim,
  teamsClaim,
}: JwtOptions): (token: string) => Promise<Caller> {
  let getKey: JWTVerifyGetKey;
  if (keys instanceof URL) getKey = createRemoteJWKSet(keys);
  else getKey = 'keys' in keys ? createLocalJWKSet(keys) : () => keys;

  return async (token) => {
    const { payload } = await jwtVerify(token, getKey, { issuer, audience, requiredClaims: ['exp'] }).catch(
      (error: unknown) => {
        throw new CredentialError(explain(error));
      },
    );
    const granted = words.parse(payload.scope ?? payload.scp);
    const agentId = claim(payload, agentClaim, id);
    const subject =
      claim(payload, 'sub', id) ?? agentId ?? createHash('sha256').update(token).digest('hex').slice(0, 16);
    return {
      id: `jwt:${subject}`,
      scopes: SCOPES.filter((scope) => granted.includes(scope)),
      reach: reachOf(agentId, claim(payload, teamsClaim, ids)),
      expiresAt: (payload.exp ?? 0) * 1000,
    };
  };
}
