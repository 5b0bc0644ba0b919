import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Truth } from '../../dist/index.js';

export interface Started {
  readonly address: string;
  readonly staff: Truth['agents'];
}

export interface Played {
  readonly rangAt: ReadonlyMap<string, number>;
  readonly rings: number;
  readonly ringsByDevice: ReadonlyMap<string, number>;
  /** Each agent's last state. */
  readonly states: ReadonlyMap<string, string>;
}

/** Drives source-process.ts. */
export class Source {
  private constructor(
    private readonly child: ChildProcess,
    readonly started: Started,
  ) {}

  /** Starts the simulator, or with `recording` a feed that plays that file. */
  static async start(...recording: [path?: string]): Promise<Source> {
    const child = fork(new URL('source-process.js', import.meta.url), recording as string[], {
      serialization: 'advanced',
    });
    return new Source(child, ((await once(child, 'message')) as [Started])[0]);
  }

  async play(seconds: number): Promise<Played> {
    this.child.send(seconds);
    return ((await once(this.child, 'message')) as [Played])[0];
  }

  stop(): void {
    this.child.disconnect();
  }
}
