// The containers that Windows exports. Node reads no PKCS#7, and no PKCS#12 with the ciphers of older Windows.
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { createRequire } from 'node:module';
import type Forge from 'node-forge';

export interface Contents {
  readonly certificates: readonly X509Certificate[];
  readonly key?: KeyObject;
}

type Asn1 = Forge.asn1.Asn1;

const load = (): typeof Forge => createRequire(import.meta.url)('node-forge') as typeof Forge;
const bytesOf = (node: Asn1): Buffer => Buffer.from(load().asn1.toDer(node).getBytes(), 'binary');
const partsOf = (node: Asn1 | undefined): Asn1[] => (Array.isArray(node?.value) ? node.value : []);

function openPkcs12(root: Asn1, passphrase: string): Forge.pkcs12.Pkcs12Pfx {
  const { pkcs12, util } = load();
  const utf8 = util.encodeUtf8(passphrase);
  try {
    return pkcs12.pkcs12FromAsn1(root, false, passphrase);
  } catch (error) {
    if (utf8 === passphrase) throw error;
    // AES needs the passphrase in UTF-8 and the checksum in UTF-16. forge can give only one form, so the checksum is
    // dropped.
    return pkcs12.pkcs12FromAsn1({ ...root, value: partsOf(root).slice(0, 2) }, false, utf8);
  }
}

function readPkcs12(root: Asn1, passphrase: string): Contents {
  const { pki } = load();
  const certificates: X509Certificate[] = [];
  let key: KeyObject | undefined;
  // forge parses what is RSA, and leaves the rest as it found it.
  for (const bag of openPkcs12(root, passphrase).safeContents.flatMap(({ safeBags }) => safeBags)) {
    if (bag.type === pki.oids.certBag)
      certificates.push(new X509Certificate(bytesOf(bag.cert ? pki.certificateToAsn1(bag.cert) : bag.asn1)));
    else if (bag.key) key = createPrivateKey(pki.privateKeyToPem(bag.key));
    else key = createPrivateKey({ key: bytesOf(bag.asn1), format: 'der', type: 'pkcs8' });
  }
  return { certificates, key };
}

/** Undefined if the bytes are neither PKCS#12 nor PKCS#7. Throws if they are, and the passphrase does not open them. */
export function readContainer(der: Buffer, passphrase = ''): Contents | undefined {
  const { asn1, pki } = load();
  let root: Asn1;
  try {
    root = asn1.fromDer(der.toString('binary'), false);
  } catch {
    return undefined;
  }
  const [first, second] = partsOf(root);
  if (first?.value === '\x03') return readPkcs12(root, passphrase);
  if (first?.type !== asn1.Type.OID || asn1.derToOid(first.value as string) !== pki.oids.signedData) return undefined;
  const list = partsOf(partsOf(second)[0]).find(({ tagClass }) => tagClass === asn1.Class.CONTEXT_SPECIFIC);
  return { certificates: partsOf(list).map((certificate) => new X509Certificate(bytesOf(certificate))) };
}
