// Fingerprints recognise a repeated command. They may be stored in Redis, so their form must not change.
import { createHash, createHmac } from 'node:crypto';
import type { Caller } from '../caller.js';

export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value, canonical)).digest('base64url');

/** Null means the same as absent, and the order of an object's fields means nothing. */
function canonical(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || Array.isArray(value)) return value;
  return value === null ? undefined : Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/**
 * A password is left out, because even its hash could be used to guess it. Keypad digits, which may be a PIN, are
 * hashed together with the idempotency key, which is not stored.
 */
export function fingerprintsOf(
  { reach }: Caller,
  name: string,
  input: object,
  key: string,
): { fingerprint: string; formerFingerprint: string } {
  const plain = digest([name, reach, { ...input, password: undefined }]);
  const fingerprint = 'digits' in input ? createHmac('sha256', key).update(plain).digest('base64url') : plain;
  return { fingerprint, formerFingerprint: plain };
}
