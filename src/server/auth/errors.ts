/** Its message says what is wrong, and never quotes the credential. */
export class CredentialError extends Error {}

/** The token may be good. There is nothing to check it with. */
export class KeysUnavailableError extends CredentialError {
  constructor(because = "the issuer's keys cannot be fetched") {
    super(`The token cannot be checked, because ${because}. Try again.`);
  }
}
