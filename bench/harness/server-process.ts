import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Request, Usage } from './probe.js';
import { check } from './result.js';

export const API_KEY = 'a-key-for-the-benchmark';
const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

export const THIS_BUILD = pathOf('../../dist/cli.js');
export const SIMULATOR_LAYOUTS = ['--layouts', pathOf('../../layouts/simulator-tasks.json')];
const unit = readFileSync(pathOf('../../deploy/cti-graphql@.service'), 'utf8');
const DEPLOYED_NODE_OPTIONS = /NODE_OPTIONS=([^"\n]*)/.exec(unit)?.[1];

export async function until(isDone: () => boolean | Promise<boolean>, what: string, timeoutMs = 60_000): Promise<void> {
  const deadline = performance.now() + timeoutMs;
  while (!(await isDone())) {
    if (performance.now() > deadline) throw new Error(`This run does not count: gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}

/** A server under test, in a process of its own. */
export class ServerProcess {
  url = '';
  /** How long the product says that its model took to load. */
  loadMs = NaN;
  /** How often it has become the leader. */
  terms = 0;

  private constructor(private readonly child: ChildProcess) {
    if (!child.stdout) return;
    createInterface({ input: child.stdout }).on('line', (line) => {
      this.url ||= /http\S+\/graphql/.exec(line)?.[0] ?? '';
      if (line.includes('This replica leads')) this.terms++;
      if (line.includes('Live model loaded')) this.loadMs = (JSON.parse(line) as { ms: number }).ms;
    });
  }

  /** The product as `deploy` starts it: its own command line and Node's options, with authentication. */
  static product(cti: string, ...flags: string[]): Promise<ServerProcess> {
    return this.build(THIS_BUILD, cti, ...flags);
  }

  /** The same for any build, by the path of its command. */
  static async build(cli: string, cti: string, ...flags: string[]): Promise<ServerProcess> {
    const keys = JSON.stringify([{ name: 'bench', key: API_KEY, scopes: ['read'] }]);
    const server = await this.start(
      cli,
      ['serve', '--port', '0', '--cti', cti, '--api-keys', keys, ...flags],
      DEPLOYED_NODE_OPTIONS,
    );
    await until(async () => (await fetch(new URL('/readyz', server.url))).ok, 'the model to load');
    return server;
  }

  static async start(script: string, args: string[], nodeOptions = ''): Promise<ServerProcess> {
    const execArgv = [
      '--expose-gc',
      '--import',
      new URL('probe.js', import.meta.url).href,
      ...(process.env.BENCH_NODE_FLAGS?.split(' ') ?? []),
    ];
    const env = { ...process.env, NODE_ENV: 'production', NODE_OPTIONS: nodeOptions };
    const server = new ServerProcess(
      fork(pathOf(script), args, { execArgv, env, stdio: ['ignore', 'pipe', 'inherit', 'ipc'] }),
    );
    await until(() => server.url !== '', `${script} to start`);
    return server;
  }

  async usage(request: Request = 'usage'): Promise<Usage> {
    this.child.send(request);
    return ((await once(this.child, 'message')) as [Usage])[0];
  }

  /** The server's CPU seconds, over all its threads, while `work` runs. */
  async cpuFor(work: () => Promise<unknown>): Promise<number> {
    const before = await this.usage();
    await work();
    return (await this.usage()).cpuSeconds - before.cpuSeconds;
  }

  async ask(query: string): Promise<string> {
    const headers = { 'content-type': 'application/json', authorization: `Bearer ${API_KEY}` };
    return (await fetch(this.url, { method: 'POST', headers, body: JSON.stringify({ query }) })).text();
  }

  async metric(name: string): Promise<number> {
    const text = await (await fetch(new URL('/metrics', this.url))).text();
    return Number(new RegExp(`^cti_graphql_${name} (.*)$`, 'm').exec(text)?.[1]);
  }

  async checkHistory(): Promise<void> {
    const [lost, queued] = [await this.metric('history_lost_total'), await this.metric('history_queued')];
    check(lost === 0 && queued < 2_000, 'the history has fallen behind');
  }

  async stop(): Promise<void> {
    this.child.disconnect();
    await once(this.child, 'exit');
  }
}
