/** Polls until `look` stops throwing and gives something other than false, and returns that. */
export async function until<T>(
  look: () => T | Promise<T>,
  timeoutMs = 20_000,
): Promise<NonNullable<Exclude<T, false>>> {
  // The process's uptime runs on in a test that has stopped the other clocks.
  const deadline = process.uptime() + timeoutMs / 1000;
  // The pause grows, since a failed `expect` is costly, and a long wait would take the CPU from other test files.
  for (let pauseMs = 2; ; pauseMs = Math.min(50, pauseMs * 1.3)) {
    let failure: unknown;
    try {
      const found = await look();
      if (found !== false) return found as never;
    } catch (error) {
      failure = error;
    }
    if (process.uptime() > deadline) throw failure ?? new Error(`Gave up waiting for: ${look}`);
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}

/** As `until`, for something that is undefined until it is there. */
export const found = <T>(look: () => T | Promise<T>, timeoutMs?: number) =>
  until(async () => (await look()) ?? false, timeoutMs);

const cleanUps: (() => unknown)[] = [];

/** Runs after the present test, last in first out. */
export const afterTest = (cleanUp: () => unknown) => void cleanUps.unshift(cleanUp);

afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
});
