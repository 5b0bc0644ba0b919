import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Truth } from '../../dist/index.js';

export interface Started {
  readonly address: string;
  readonly staff: readonly Pick<Truth['agents'][number], 'id' | 'extension'>[];
}

export interface Played {
  readonly rangAt: ReadonlyMap<string, number>;
  readonly rings: number;
  readonly ringsByDevice: ReadonlyMap<string, number>;
  /** Each agent's last state. */
  readonly states: ReadonlyMap<string, string>;
  /** The source's own CPU time during this play. */
  readonly cpuSeconds?: number;
  /** How many calls a site has begun so far, and how many call events it has sent. */
  readonly sent?: { readonly calls: number; readonly callEvents: number };
}

export interface Play {
  readonly seconds: number;
  /** Only a site takes this. */
  readonly callsPerSecond: number;
}

/** Drives source-process.ts. */
export class Source {
  private constructor(
    private readonly child: ChildProcess,
    readonly started: Started,
  ) {}

  /** Starts the simulator at Cisco's largest load, a scripted site, or a feed that plays a recording. */
  static async start(...args: ['simulator' | 'site'] | ['recording', path: string]): Promise<Source> {
    const child = fork(new URL('source-process.js', import.meta.url), args, {
      serialization: 'advanced',
    });
    return new Source(child, ((await once(child, 'message')) as [Started])[0]);
  }

  async play(seconds: number, callsPerSecond = 0): Promise<Played> {
    this.child.send({ seconds, callsPerSecond } satisfies Play);
    return ((await once(this.child, 'message')) as [Played])[0];
  }

  stop(): void {
    this.child.disconnect();
  }
}
