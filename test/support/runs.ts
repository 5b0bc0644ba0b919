/** `npm test` makes one short run of each random test, and `npm run test:chaos` makes the long ones. */
export const shortOrLong = <T>(short: T, long: T): T => (globalThis.LONG_RUNS ? long : short);

/** The seeds of that many runs. CHAOS_SEED moves them, and CHAOS_COMBINATIONS changes their number. */
export const seeds = (short: number, long: number) =>
  Array.from(
    { length: Number(process.env.CHAOS_COMBINATIONS ?? shortOrLong(short, long)) },
    (_, index) => Number(process.env.CHAOS_SEED ?? 1) + index,
  );
