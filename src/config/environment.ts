import { existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { readEnvFile } from './env-file.js';
import { ENV_PREFIX } from './kinds.js';
import type { Lookup } from './placeholders.js';

type Variables = Readonly<Record<string, string | undefined>>;

/** What Kubernetes sets for a Service, whose name may well be cti-graphql. */
const isServiceLink = (name: string, value: string): boolean =>
  /_SERVICE_(HOST|PORT)(_|$)|_PORT_\d+_(TCP|UDP|SCTP)/.test(name) ||
  (name.endsWith('_PORT') && /^(tcp|udp|sctp):\/\//.test(value));

/** The files of Node's own `--env-file` that it misreads, since they have a byte-order mark or are in UTF-16. */
export function misreadByNode(args: readonly string[]): string[] {
  const list = { type: 'string', multiple: true } as const;
  const options = { 'env-file': list, 'env-file-if-exists': list };
  const { values } = parseArgs({ args: [...args], options, strict: false });
  return Object.keys(options)
    .flatMap((name) => values[name] ?? [])
    .map(String)
    .filter((path) => existsSync(path) && /^(efbbbf|fffe|feff|00|..00)/.test(readFileSync(path).toString('hex', 0, 3)));
}

/** The process's variables, over those of the `--env-file`s. A later file wins over an earlier one. */
export class Environment {
  private readonly values = new Map<string, string>();
  private readonly files = new Map<string, string>();
  private readonly asked = new Set<string>();

  constructor(variables: Variables, files: readonly string[] = []) {
    const own = new Map<string, string>();
    // Other readers of a file from Windows leave its byte-order mark on the first name, and a CR on each value.
    for (const [name, value = ''] of Object.entries(variables))
      own.set(name.replace(/^\uFEFF/, ''), value.replace(/\r$/, ''));
    for (const [name, value] of own) if (name.startsWith(ENV_PREFIX) && isServiceLink(name, value)) own.delete(name);

    for (const path of files) {
      const values = readEnvFile(path, (name) => {
        this.asked.add(name);
        return own.get(name) ?? this.values.get(name);
      });
      for (const [name, value] of Object.entries(values)) {
        this.values.set(name, value);
        // Node 20 reads an --env-file by itself too, and puts its variables among the process's.
        if (!own.get(name) || own.get(name) === value) this.files.set(name, path);
      }
    }
    for (const [name, value] of own) if (value || !this.values.has(name)) this.values.set(name, value);
  }

  readonly get: Lookup = (name) => {
    this.asked.add(name);
    return this.values.get(name);
  };

  /** The variable's name, with its file if it came from one. */
  readonly labelOf = (name: string): string => (this.files.has(name) ? `${name} in ${this.files.get(name)}` : name);

  /** The names with our prefix that nothing has asked for. */
  unused(): string[] {
    return [...this.values.keys()].filter((name) => name.startsWith(ENV_PREFIX) && !this.asked.has(name));
  }
}
