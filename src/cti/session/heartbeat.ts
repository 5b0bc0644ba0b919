import { RejectedError } from '../errors.js';

const MAX_UNANSWERED = 3;

/** Detects a peer that has gone silent. Returns the function that stops the heartbeat. */
export function startHeartbeat(
  intervalMs: number,
  beat: () => Promise<unknown>,
  onDead: (why: string) => void,
): () => void {
  let unanswered = 0;
  const timer = setInterval(() => {
    if (unanswered++ >= MAX_UNANSWERED) return onDead(`${MAX_UNANSWERED} heartbeats went unanswered`);
    beat().then(
      () => (unanswered = 0),
      (error: unknown) => {
        if (error instanceof RejectedError) onDead(error.message);
      },
    );
  }, intervalMs);
  return () => clearInterval(timer);
}
