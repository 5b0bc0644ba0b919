// Reads the times that `export` is given, and writes those of its file, in one time zone.
import { messageOf } from '../../cti/errors.js';
import { UsageError } from '../../config/usage-error.js';
import { DAY_MS, zoneOffsets } from '../../history/summary/periods.js';
import { checkedZone } from '../../resolvers/time-zones.js';

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/i;

export class LocalTimes {
  private readonly offsetAt: (at: number) => number;

  constructor(timeZone: string) {
    try {
      this.offsetAt = zoneOffsets(checkedZone(timeZone));
    } catch (error) {
      throw new UsageError(messageOf(error).replace('timeZone', '--time-zone'));
    }
  }

  /** A spreadsheet takes this form for a date, in every language. */
  format(at: number): string {
    return new Date(at + this.offsetAt(at)).toISOString().slice(0, 19).replace('T', ' ');
  }

  /** A bare date stands for the whole day, so `--from` takes its start and `--to` its end. */
  parse(flag: '--from' | '--to', text: string | undefined): number | undefined {
    if (text === undefined) return undefined;
    const [, date = '', time, offset] = TIME.exec(text.trim()) ?? [];
    const written = Date.parse(`${date}T${time ?? '00:00'}${offset?.toUpperCase() ?? 'Z'}`);
    // Date.parse takes the 31st of any month.
    if (Number.isNaN(written) || !new Date(date).toISOString().startsWith(date))
      throw new UsageError(`${flag} must be a date or a time, such as 2026-03-31 or "2026-03-31 17:30".`);
    if (offset) return written;
    return this.instantOf(time === undefined && flag === '--to' ? written + DAY_MS : written);
  }

  /** Gives the first instant at which the clocks show this time. One that they skip counts from before the change. */
  private instantOf(local: number): number {
    const before = local - this.offsetAt(local - DAY_MS);
    const after = local - this.offsetAt(local + DAY_MS);
    return [before, after].find((at) => at + this.offsetAt(at) === local) ?? before;
  }
}
