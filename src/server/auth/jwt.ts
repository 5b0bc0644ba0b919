import type { KeyObject } from 'node:crypto';
import { errors, type JSONWebKeySet, jwtVerify, type JWTVerifyGetKey } from 'jose';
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

export function jwtChecker(options: JwtOptions, getKey: JWTVerifyGetKey): (token: string) => Promise<Bearer> {
  const { issuer, audience, clockSkewSeconds: clockTolerance } = options;
  return async (token) => {
    const { payload } = await jwtVerify(token, getKey, {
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
