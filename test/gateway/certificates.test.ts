import { createPrivateKey, createPublicKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { readCertificates, readKeyPair, readPublicKey } from '../../src/gateway/certificates/certificates.js';
import { tempFile, windowsForms } from '../support/files.js';
import { gatewayFor, simulatorFor } from '../support/gateway.js';

// Made with OpenSSL: see the README there.
const at = (name) => `test/fixtures/certificates/${name}`;
const text = (name) => readFileSync(at(name), 'utf8');
const [passphrase, chain] = ['Hunter2', text('server.pem') + text('ca.pem')];
const key = createPrivateKey({ key: text('server.key'), passphrase });
const pair = { cert: chain, key: key.export({ type: 'pkcs8', format: 'pem' }) };
const der = new X509Certificate(text('server.pem')).raw;

test.each([
  ['aes.pfx', passphrase],
  ['rc2.pfx', passphrase],
  ['no-passphrase.pfx', undefined],
  ['umlaut.pfx', 'Süd'],
])('%s gives its key, and its chain in order', (name, passphrase) => {
  expect(readKeyPair('--tls', { cert: at(name), passphrase })).toEqual(pair);
});

test('a PKCS#12 file may have an elliptic key', () => {
  expect(createPrivateKey(readKeyPair('--tls', { cert: at('ec.pfx'), passphrase }).key).asymmetricKeyType).toBe('ec');
});

const cipher = { cipher: 'aes-256-cbc', passphrase };
test.each([
  ['encrypted PKCS#8', text('server.key')],
  ['encrypted DER', key.export({ type: 'pkcs8', format: 'der', ...cipher })],
  ["OpenSSL's older encryption", key.export({ type: 'pkcs1', format: 'pem', ...cipher })],
  ['PKCS#1 in DER', key.export({ type: 'pkcs1', format: 'der' })],
  ...windowsForms(`Bag Attributes\n${pair.key}`),
])('a key is read in %s', (_, bytes) => {
  expect(readKeyPair('--tls', { cert: tempFile(der), key: tempFile(bytes), passphrase })).toEqual({
    ...pair,
    cert: text('server.pem'),
  });
});

test('certificates are read from DER, bare Base64, PKCS#7 and PKCS#12', () => {
  const given = 'test/fixtures/inputs/der-certificate.cer';
  expect(readCertificates('--cti-ca', given)).toBe(String(new X509Certificate(readFileSync(given))));
  expect(readCertificates('--cti-ca', tempFile(der.toString('base64')))).toBe(text('server.pem'));
  expect([at('chain.p7b'), at('aes.pfx')].map((path) => readCertificates('--cti-ca', path, passphrase))).toEqual([
    chain,
    chain,
  ]);
});

test('a JWT key is read from a certificate or a public key, in either form', () => {
  const open = createPublicKey(key);
  const forms = [
    der,
    text('server.pem'),
    open.export({ type: 'spki', format: 'der' }),
    open.export({ type: 'spki', format: 'pem' }),
    open.export({ type: 'pkcs1', format: 'pem' }),
  ];
  expect(forms.filter((bytes) => !readPublicKey('--jwt-key', tempFile(bytes)).equals(open))).toEqual([]);
});

test.each([
  [{ cert: at('aes.pfx') }, /aes.pfx is encrypted\. Give its passphrase with --cti-passphrase\.$/],
  [{ cert: at('rc2.pfx'), passphrase: 'wrong' }, /the passphrase does not open it/],
  [{ cert: at('server.pem'), key: at('server.key') }, /^--cti-key .* is encrypted\./],
  [{ cert: at('server.pem'), key: at('server.key'), passphrase: 'wrong' }, /the passphrase does not open it/],
  [{ cert: at('ca.pem'), key: at('server.key'), passphrase }, /the key is not this certificate's/],
  [{ cert: at('server.pem'), key: at('server.pem') }, /holds no private key/],
])('%j is refused with its cause', (files, message) => {
  expect(() => readKeyPair('--cti', files)).toThrow(message);
});

test('a gateway whose certificates came from Windows opens a session', async () => {
  const { address: cti } = await simulatorFor({ tls: { ...pair, ca: text('ca.pem') } });
  const { api } = await gatewayFor({
    cti,
    ctiCa: tempFile(der),
    ctiCert: at('rc2.pfx'),
    ctiPassphraseFile: tempFile(`${passphrase}\r\n`),
  });
  expect(await api.data('{ status { ready } }')).toEqual({ status: { ready: true } });
});
