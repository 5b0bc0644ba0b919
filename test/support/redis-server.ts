import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from './fake-server.js';
import { tempFile, tempFolder } from './files.js';
import { afterTest, until } from './wait.js';

/** A real redis-server on loopback, which belongs to one test. */
export class RedisServer {
  process!: ChildProcess;
  readonly folder = tempFolder();

  private constructor(
    readonly port: number,
    private readonly flags: string[],
    private readonly config: string[] = [],
  ) {}

  static async start(...flags: string[]) {
    const server = new RedisServer(await freePort(), flags);
    afterTest(() => server.kill());
    await server.launch();
    return server;
  }

  /** A Sentinel that calls this server `main`. */
  async sentinel() {
    const lines = [
      `monitor main 127.0.0.1 ${this.port} 1`,
      'down-after-milliseconds main 500',
      'failover-timeout main 3000',
    ];
    const sentinel = new RedisServer(
      await freePort(),
      ['--sentinel'],
      [tempFile(lines.map((line) => `sentinel ${line}\n`).join(''))],
    );
    afterTest(() => sentinel.kill());
    await sentinel.launch();
    return sentinel;
  }

  get address() {
    return `127.0.0.1:${this.port}`;
  }

  get url() {
    return `redis://${this.address}`;
  }

  async launch() {
    this.process = spawn(
      'redis-server',
      [
        ...this.config,
        '--bind',
        '127.0.0.1',
        '--port',
        String(this.port),
        '--save',
        '',
        '--dir',
        this.folder,
        ...this.flags,
      ],
      { stdio: 'ignore' },
    );
    await once(this.process, 'spawn');
    await until(() => this.cli('PING') === 'PONG');
  }

  async kill() {
    if (this.process.kill('SIGKILL')) await once(this.process, 'exit');
  }

  cli(...args: string[]) {
    return execFileSync('redis-cli', ['-p', String(this.port), ...args], {
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    }).trim();
  }
}
