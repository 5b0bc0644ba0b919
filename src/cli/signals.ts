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
