const MINUTE_MS = 60_000;
const HOUR_MS = 3_600_000;
const MAX_HOURS = 1_000;
const hours = new Map<number, string>();

/** The same as `toISOString`, which is so slow that it would be a tenth of a wallboard query's work. */
export function isoTime(ms: number): string {
  const hour = Math.floor(ms / HOUR_MS);
  if (hours.size >= MAX_HOURS) hours.clear();
  let start = hours.get(hour);
  if (!start) {
    start = new Date(hour * HOUR_MS).toISOString().slice(0, -'00:00.000Z'.length);
    hours.set(hour, start);
  }

  // The digits are 1mmssSSS. The leading 1 keeps the zeros in front of the minutes.
  const rest = Math.floor(ms - hour * HOUR_MS);
  const digits = String(10_000_000 + Math.floor(rest / MINUTE_MS) * 100_000 + (rest % MINUTE_MS));
  return `${start}${digits.slice(1, 3)}:${digits.slice(3, 5)}.${digits.slice(5)}Z`;
}
