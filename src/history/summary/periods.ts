export const QUARTER_MS = 900_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

/** Maps a time to the milliseconds by which the zone's clocks are then ahead of UTC. */
export function zoneOffsets(timeZone: string): (at: number) => number {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const offsets = new Map<number, number>();
  const lookUp = (at: number): number => {
    if (!offsets.has(at)) {
      const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(at)) ?? [];
      offsets.set(at, (sign === '-' ? -60_000 : 60_000) * (Number(hours) * 60 + Number(minutes)));
    }
    return offsets.get(at) ?? 0;
  };
  // `Intl` is slow, so the offset is looked up once for a day on which it does not change.
  return (at) => {
    const day = Math.floor(at / DAY_MS) * DAY_MS;
    return lookUp(day) === lookUp(day + DAY_MS) ? lookUp(day) : lookUp(at);
  };
}

/**
 * Maps a time to the start of its local hour or day. Those all begin on a quarter of a UTC hour, so the database only
 * has to sum by quarters.
 */
export function periodStarts(timeZone: string, length: 'HOUR' | 'DAY'): (at: number) => number {
  const offsetAt = zoneOffsets(timeZone);
  if (length === 'HOUR') return (at) => Math.floor((at + offsetAt(at)) / HOUR_MS) * HOUR_MS - offsetAt(at);

  // A day may not begin at 00:00 where clocks change at midnight, so its start is searched for.
  const dayOf = (at: number): number => Math.floor((at + offsetAt(at)) / DAY_MS);
  const starts = new Map<number, number>();
  return (at) => {
    const day = dayOf(at);
    let start = starts.get(day) ?? at;
    while (dayOf(start - QUARTER_MS) === day) start -= QUARTER_MS;
    starts.set(day, start);
    return start;
  };
}
