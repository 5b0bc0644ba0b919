/** A mistake in what the user gave. Its message is all that needs to be shown. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function listenProblem(error: unknown): never {
  const { code, port, message } = error as NodeJS.ErrnoException & { port?: number };
  if (code === 'EADDRINUSE')
    throw new UsageError(`Port ${port} is in use. Stop what is using it, or choose another with --port.`);
  throw code ? new UsageError(`Cannot listen on that --host and --port: ${message}.`) : error;
}
