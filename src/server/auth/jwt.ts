import type { KeyObject } from 'node:crypto';
import {
  errors,
  type JSONWebKeySet,
  jwtVerify,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  type JWTVerifyResult,
} from 'jose';
import { type Bearer, callerOf, type ClaimOptions } from './claims.js';
import { CredentialError } from './errors.js';
import type { KeyServer } from './remote-keys.js';

export interface JwtOptions extends ClaimOptions {
  readonly keys: KeyServer | JSONWebKeySet | KeyObject;
  readonly issuer: string;
  readonly audience: string;
  readonly clockSkewSeconds: number;
}

const ENCRYPTED_PARTS = 5;

function refusalOf(token: string, error: unknown): CredentialError {
  if (error instanceof CredentialError) return error;
  if (error instanceof errors.JWTExpired) return new CredentialError('The token has expired.');
  if (error instanceof errors.JWTClaimValidationFailed)
    return new CredentialError(`The token's "${error.claim}" claim is missing or wrong.`);
  if (token.split('.').length === ENCRYPTED_PARTS)
    return new CredentialError("The token is encrypted, as Cisco IdS's are. Only signed tokens are read.");
  return new CredentialError('The token is not valid.');
}

/** A token without `kid` may be signed by any of the keys, as while an issuer changes from one to the next. */
async function verify(token: string, getKey: JWTVerifyGetKey, options: JWTVerifyOptions): Promise<JWTVerifyResult> {
  try {
    return await jwtVerify(token, getKey, options);
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return await jwtVerify(token, key, options);
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw error;
  }
}

export function jwtChecker(options: JwtOptions, getKey: JWTVerifyGetKey): (token: string) => Promise<Bearer> {
  const { issuer, audience, clockSkewSeconds: clockTolerance } = options;
  return async (token) => {
    const { payload } = await verify(token, getKey, {
      issuer,
      audience,
      clockTolerance,
      requiredClaims: ['exp'],
    }).catch((error: unknown) => {
      throw refusalOf(token, error);
    });
    return { ...callerOf(payload, options), expiresAt: ((payload.exp ?? 0) + clockTolerance) * 1000 };
  };
}
