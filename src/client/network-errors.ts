// Node's `fetch` says only "fetch failed", and keeps the reason in the error's cause. A browser gives no reason at all.
import { messageOf } from './errors.js';

interface Cause {
  readonly code?: string;
  readonly syscall?: string;
  readonly message?: string;
  /** One for each of the host's addresses, if several were tried. */
  readonly errors?: readonly Cause[];
}

function causeOf(error: unknown): Cause {
  const { cause = {} } = (error ?? {}) as { cause?: Cause };
  return cause.errors?.[0] ?? cause;
}

/** These end the TLS handshake, and trying again does not help. The last is for https at a port that has no TLS. */
const CERTIFICATE =
  /CERT(_|$)|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$|^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)$/;

export const isCertificateError = (error: unknown): boolean => CERTIFICATE.test(causeOf(error).code ?? '');

/** Whether no connection was made. In a browser this is never known, so there any failure may have been a lost reply. */
export function wasNeverSent(error: unknown): boolean {
  const { code, syscall = '', message = '' } = causeOf(error);
  if (['connect', 'getaddrinfo'].includes(syscall) || code === 'UND_ERR_CONNECT_TIMEOUT') return true;
  // Node has no code of its own for a reset in the handshake.
  return isCertificateError(error) || message.includes('before secure TLS connection');
}

export function describeFailure(error: unknown): string {
  const { message, code = '' } = causeOf(error);
  const isUntrusted = /SELF_SIGNED|^UNABLE_TO_/.test(code);
  const advice = isUntrusted ? '. To trust its certificate, name the signing one in NODE_EXTRA_CA_CERTS' : '';
  return (message || messageOf(error)).trim().replace(/\.$/, '') + advice;
}
