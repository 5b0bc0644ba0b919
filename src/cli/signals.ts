import { isatty } from 'node:tty';

/** Closes on the first SIGTERM or SIGINT. A later one ends the process at once. */
export function closeOnSignal(close: (signal: string) => Promise<void>): void {
  let firstAt: number | undefined;
  const onSignal = (signal: string): void => {
    // Ctrl-C under npm arrives twice: from the terminal, and passed on by npm.
    if (firstAt !== undefined && Date.now() - firstAt > 1_000) process.exit(1);
    if (firstAt !== undefined) return;
    firstAt = Date.now();
    void close(signal).then(() => process.exit());
  };
  process.on('SIGTERM', onSignal).on('SIGINT', onSignal);
}

/** SIGHUP also comes when a terminal is closed, and a gateway that was started there must not outlive it. */
export function onHangUp(reload: () => void): void {
  const terminals = [0, 1, 2].filter(isatty);
  process.on('SIGHUP', () => (terminals.every(isatty) ? reload() : process.kill(process.pid, 'SIGTERM')));
}
