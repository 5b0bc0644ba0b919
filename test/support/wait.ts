/** Polls until `look` stops throwing and gives something other than false, and returns that. */
export async function until<T>(
  look: () => T | Promise<T>,
  timeoutMs = 20_000,
): Promise<NonNullable<Exclude<T, false>>> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    let failure: unknown = new Error(`Gave up waiting for: ${look}`);
    try {
      const found = await look();
      if (found !== false) return found as never;
    } catch (error) {
      failure = error;
    }
    if (performance.now() > deadline) throw failure;
    await new Promise((resolve) => setTimeout(resolve, 5));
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
