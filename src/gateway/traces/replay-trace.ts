import { Replay, type ReplayOptions } from '../../simulator/replay/replay.js';
import { scriptOf } from '../../simulator/replay/script.js';
import { readBytes } from '../../config/files.js';
import { UsageError } from '../../config/usage-error.js';
import { type FrameOptions, readFrames, type TracedFrame } from './frames.js';

export interface ReplayTraceOptions extends ReplayOptions, FrameOptions {
  /** Called for a part of the trace that cannot be read. What comes before that part is played. */
  readonly onProblem?: (problem: string) => void;
}

/** Starts a CTI Server that plays the server's side of a trace, in any form that `decode` reads. */
export async function replayTrace(path: string, options: ReplayTraceOptions = {}): Promise<Replay> {
  const frames: TracedFrame[] = [];
  const problems = readFrames(readBytes(path, '--replay'), { onWarning: options.onProblem, ...options }, (frame) =>
    frames.push(frame),
  );
  const script = scriptOf(frames);
  if (!script) throw new UsageError(`--replay: ${path} has nothing that a server said. ${problems.join(' ')}`.trim());
  for (const problem of problems) options.onProblem?.(problem);
  return Replay.start(script, options);
}
