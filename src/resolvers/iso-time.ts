const [MINUTE_MS, HOUR_MS] = [60_000, 3_600_000];
const MAX_HOURS = 1_000;
const hours = new Map<number, string>();

/** As `toISOString`, which is slow enough to be a tenth of the work of a wallboard's query. */
export function isoTime(ms: number): string {
  const hour = Math.floor(ms / HOUR_MS);
  if (hours.size >= MAX_HOURS) hours.clear();
  let start = hours.get(hour);
  if (!start) hours.set(hour, (start = new Date(hour * HOUR_MS).toISOString().slice(0, -'00:00.000Z'.length)));

  // The leading 1 keeps the zeros: 1, then minutes, seconds and milliseconds.
  const rest = Math.floor(ms - hour * HOUR_MS);
  const digits = String(10_000_000 + Math.floor(rest / MINUTE_MS) * 100_000 + (rest % MINUTE_MS));
  return `${start}${digits.slice(1, 3)}:${digits.slice(3, 5)}.${digits.slice(5)}Z`;
}
