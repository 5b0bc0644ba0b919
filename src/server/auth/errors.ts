/** A credential was refused. The message says why, and never quotes the credential. */
export class CredentialError extends Error {}

/** The token may be valid, but cannot be checked now. */
export class KeysUnavailableError extends CredentialError {
  constructor(because = "the issuer's keys cannot be fetched") {
    super(`The token cannot be checked, because ${because}. Try again.`);
  }
}
