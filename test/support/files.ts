import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { afterTest } from './wait.js';

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'cti-graphql-'));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function tempFile(content: string | Buffer, name = 'file') {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A self-signed certificate for 127.0.0.1, as texts and as files. */
export async function certificate(commonName: string) {
  const extensions = [{ name: 'subjectAltName' as const, altNames: [{ type: 7 as const, ip: '127.0.0.1' }] }];
  const { cert, private: key } = await generate([{ name: 'commonName', value: commonName }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions,
  });
  return { cert, key, certFile: tempFile(cert), keyFile: tempFile(key) };
}

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

/** A text as Windows programs save it. */
export const windowsForms = (text: string): [string, Buffer][] => {
  const crlf = text.replaceAll('\n', '\r\n');
  return [
    ['CRLF', Buffer.from(crlf)],
    ['UTF-8 with a BOM', Buffer.from(`\uFEFF${crlf}`)],
    ['UTF-16 LE', utf16(`\uFEFF${crlf}`)],
    ['UTF-16 BE', utf16(`\uFEFF${crlf}`).swap16()],
    ['UTF-16 without a BOM', utf16(crlf)],
  ];
};
