// `export` of a million records, from a SQLite history that a gateway has open.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { CtiFeed } from '../harness/feed.js';
import { tempPath } from '../harness/folder.js';
import { fill } from '../harness/records.js';
import { check, megabytes, type Result, whole } from '../harness/result.js';
import { ServerProcess, THIS_BUILD } from '../harness/server-process.js';

const RECORDS = 1_000_000;

/** Linux keeps a process's highest resident size, from when it began to run its own program. */
const peakBytesOf = (pid: number | undefined): number =>
  1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);

export async function exportOfRecords(): Promise<Result[]> {
  const [history, feed] = [tempPath('calls.db'), await new CtiFeed(20, false).listen()];
  await fill(history, 'call', RECORDS);
  const server = await ServerProcess.product(feed.address, '--history', history);

  const start = performance.now();
  const child = fork(THIS_BUILD, ['export', '--history', history], { stdio: ['ignore', 'pipe', 'inherit', 'ipc'] });
  let [lines, peakBytes] = [0, 0];
  child.stdout?.on('data', (chunk: Buffer) => {
    for (let at = chunk.indexOf('\n'); at >= 0; at = chunk.indexOf('\n', at + 1)) lines++;
    if (child.exitCode === null) peakBytes = Math.max(peakBytes, peakBytesOf(child.pid));
  });
  const [code] = (await once(child, 'close')) as [number];
  const seconds = (performance.now() - start) / 1000;
  check(code === 0 && lines === RECORDS + 1, 'the export is not whole');
  await server.stop();
  feed.close();
  return [
    {
      work: `\`export\` of ${whole(RECORDS)} records from SQLite, beside a gateway`,
      measured: `${whole(seconds)} s, in ${megabytes(peakBytes)} of resident memory`,
      target: '150 MB at most',
      met: peakBytes <= 150 * 2 ** 20,
    },
  ];
}
