// Reads .env files. Node's and dotenv's readers skip a line that they cannot read, and cut a password at its `#`.
import { readText } from './files.js';
import { UsageError } from './usage-error.js';
import { expand, type Lookup } from './placeholders.js';

const START = /^\s*(?:export\s+|set\s+|\$env:)?(?<name>[A-Za-z_][\w.-]*)\s*=[ \t]*(?<rest>.*)$/i;
const QUOTED = /^(["'`])([^]*?)\1[ \t]*(?:#.*)?$/;
const COMMENT = /^\s*(#|rem\s|::|@echo off|$)/i;

/** `NAME=value` lines, also as a shell, a batch file or PowerShell sets them. */
export function readEnvFile(path: string, outer: Lookup): Record<string, string> {
  const lines = readText(path, '--env-file').split('\n');
  const values: Record<string, string> = {};
  for (let index = 0; index < lines.length; index++) {
    const where = `--env-file: line ${index + 1} of ${path}`;
    const line = (lines[index] ?? '').replace(/^\uFEFF/, '').replace(/^\s*set\s+"(.*)"\s*$/i, '$1');
    if (COMMENT.test(line)) continue;
    const { name, rest = '' } = START.exec(line)?.groups ?? {};
    if (!name) throw new UsageError(`${where} is not NAME=value.`);

    let text = rest;
    while (/^["'`]/.test(text) && !QUOTED.test(text)) {
      if (++index >= lines.length) throw new UsageError(`${where} opens a quote that is never closed.`);
      text += `\n${lines[index]}`;
    }
    const [, quote, value = text.replace(/\s+#.*/, '').trim()] = QUOTED.exec(text) ?? [];
    values[name] = quote === "'" ? value : expand(value, (other) => outer(other) ?? values[other], where);
  }
  if (!Object.keys(values).length) throw new UsageError(`--env-file: ${path} is empty.`);
  return values;
}
