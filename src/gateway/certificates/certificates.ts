// Certificates and keys in any form that Windows or OpenSSL saves them, turned into the PEM that the layers take.
import { createPrivateKey, createPublicKey, type KeyObject, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { messageOf } from '../../cti/errors.js';
import { decodeText, readBytes } from '../../config/files.js';
import { UsageError } from '../../config/usage-error.js';
import { type Contents, readContainer } from './pkcs.js';

export interface KeyPairFiles {
  readonly cert?: string;
  readonly key?: string;
  readonly passphrase?: string;
}

const SEQUENCE = 0x30;
const PEM_BLOCK = /-----BEGIN ([A-Z0-9 #]+)-----([^]*?)-----END \1-----/g;

function firstThatWorks<T>(...attempts: (() => T)[]): T | undefined {
  for (const attempt of attempts) {
    try {
      return attempt();
    } catch {
      // The data is in another form, so the next reader is tried.
    }
  }
  return undefined;
}

/** Gives each PEM block as DER. A key in OpenSSL's older encryption stays text, since its header names the cipher. */
function piecesOf(bytes: Buffer): (Buffer | string)[] {
  if (bytes[0] === SEQUENCE && !bytes.includes('-----BEGIN')) return [bytes];
  const text = decodeText(bytes).replace(/^[ \t]+/gm, '');
  const blocks = [...text.matchAll(PEM_BLOCK)];
  if (!blocks.length) return [Buffer.from(text, 'base64')];
  return blocks.map(([block, , body = '']) => (body.includes('DEK-Info') ? block : Buffer.from(body, 'base64')));
}

function readPiece(piece: Buffer | string, passphrase: string | undefined): Contents | undefined {
  if (typeof piece === 'string')
    return { certificates: [], key: createPrivateKey({ key: piece, passphrase: passphrase ?? '' }) };
  const asKey = (type: 'pkcs8' | 'pkcs1' | 'sec1') => (): Contents => ({
    certificates: [],
    key: createPrivateKey({ key: piece, format: 'der', type, passphrase }),
  });
  const asCertificate = (): Contents => ({ certificates: [new X509Certificate(piece)] });
  const contents = firstThatWorks(asCertificate, asKey('pkcs8'), asKey('pkcs1'), asKey('sec1'));
  return contents ?? readContainer(piece, passphrase) ?? (isEncryptedKey(piece) ? asKey('pkcs8')() : undefined);
}

function isEncryptedKey(key: Buffer): boolean {
  try {
    return !createPrivateKey({ key, format: 'der', type: 'pkcs8' });
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ERR_MISSING_PASSPHRASE';
  }
}

function readContents(flag: string, path: string, passphrase: string | undefined): Contents {
  const pieces = piecesOf(readBytes(path, flag));
  try {
    const all = pieces.flatMap((piece) => readPiece(piece, passphrase) ?? []);
    return { certificates: all.flatMap(({ certificates }) => certificates), key: all.find(({ key }) => key)?.key };
  } catch {
    const option = flag.replace(/\w+$/, 'passphrase');
    const advice = flag === '--jwt-key' ? 'Export the certificate alone' : `Give its passphrase with ${option}`;
    throw new UsageError(
      `${flag} cannot be used: ${path} is encrypted${passphrase ? ', and the passphrase does not open it' : ''}. ${advice}.`,
    );
  }
}

const lacks = (flag: string, path: string, what: string): UsageError =>
  new UsageError(`${flag} cannot be used: ${path} holds no ${what} in PEM, DER or PKCS#12.`);

const pemOf = (certificates: readonly X509Certificate[]): string => certificates.map(String).join('');

/** `prefix` is what the options' names begin with, such as `--tls`. */
export function readKeyPair(prefix: string, files: KeyPairFiles): { cert: string; key: string } | undefined {
  const certFlag = `${prefix}-cert`;
  const keyFlag = `${prefix}-key`;
  if (files.cert === undefined && files.key === undefined) return undefined;
  if (files.cert === undefined) throw new UsageError(`${certFlag} and ${keyFlag} go together.`);
  const { certificates, key: bundled } = readContents(certFlag, files.cert, files.passphrase);
  const key = files.key === undefined ? bundled : readContents(keyFlag, files.key, files.passphrase).key;
  if (!key && files.key === undefined)
    throw new UsageError(`${certFlag} and ${keyFlag} go together, unless the first holds the key too.`);
  if (!key) throw lacks(keyFlag, String(files.key), 'private key');
  if (!certificates.length) throw lacks(certFlag, files.cert, 'certificate');

  // A container lists its chain in any order, and TLS wants the key's own certificate first.
  const own = certificates.find((certificate) => certificate.checkPrivateKey(key));
  if (!own) throw new UsageError(`${certFlag} with ${keyFlag} cannot be used: the key is not this certificate's.`);
  const chain = [own, ...certificates.filter((other) => other !== own)];
  const pair = { cert: pemOf(chain), key: String(key.export({ type: 'pkcs8', format: 'pem' })) };
  try {
    createSecureContext(pair);
  } catch (error) {
    throw new UsageError(`${certFlag} with ${keyFlag} cannot be used: ${messageOf(error)}.`);
  }
  return pair;
}

export function readCertificates(flag: string, path: string | undefined, passphrase?: string): string | undefined {
  if (path === undefined) return undefined;
  const { certificates } = readContents(flag, path, passphrase);
  if (!certificates.length) throw lacks(flag, path, 'certificate');
  return pemOf(certificates);
}

export function readPublicKey(flag: string, path: string): KeyObject {
  const { certificates, key } = readContents(flag, path, undefined);
  const bare = piecesOf(readBytes(path, flag)).flatMap((piece) =>
    (['spki', 'pkcs1'] as const).map((type) => () => createPublicKey({ key: piece, format: 'der', type })),
  );
  const found = key ? createPublicKey(key) : (certificates[0]?.publicKey ?? firstThatWorks(...bare));
  if (!found) throw lacks(flag, path, 'public key or certificate');
  return found;
}
