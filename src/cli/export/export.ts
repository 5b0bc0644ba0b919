import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { stringify } from 'csv-stringify/sync';
import type { Resolved } from '../../config/kinds.js';
import { UsageError } from '../../config/usage-error.js';
import { readHead } from '../../history/database/reads.js';
import { type Period, scan } from '../../history/database/scan.js';
import { callFromRow, type Db, stateFromRow } from '../../history/database/tables.js';
import { SensitiveData } from '../../live/model/sensitive-data.js';
import { withExistingHistory } from '../existing-history.js';
import type { exportOptions } from '../options.js';
import { callColumns, type Cell, eccCells, stateColumns } from './columns.js';
import { Progress } from './progress.js';
import { LocalTimes } from './times.js';

type Settings = Resolved<typeof exportOptions>;
/** The header, and then the rows, a page at a time. */
type Pages = AsyncGenerator<Cell[][]>;

/** Excel reads a file as UTF-8 only if it begins with this mark. */
const BYTE_ORDER_MARK = '\uFEFF';
/** Excel has 16,384 columns. */
const MAX_ECC_COLUMNS = 16_000;

const CSV = {
  record_delimiter: 'windows',
  // An apostrophe goes before a text that a spreadsheet would run as a formula.
  escape_formulas: true,
  // The library quotes only the whole record delimiter, and a spreadsheet ends a row at either of its characters.
  quoted_match: /[\r\n]/,
  cast: { boolean: String },
} as const;

/** The header must name every ECC variable, so the records are read once for those before any is written. */
async function eccTitles(db: Db, period: Period, sensitive: SensitiveData, progress: Progress): Promise<string[]> {
  const titles = new Set<string>();
  for await (const rows of scan(db, 'ctiCalls', period)) {
    for (const row of rows) for (const title of eccCells(callFromRow(row).data, sensitive).keys()) titles.add(title);
    if (titles.size > MAX_ECC_COLUMNS)
      throw new UsageError(`The records have over ${MAX_ECC_COLUMNS} different variables. Export a shorter period.`);
    progress.found(rows.length);
  }
  return [...titles].sort(new Intl.Collator('en', { numeric: true }).compare);
}

async function* callPages(db: Db, period: Period, settings: Settings, times: LocalTimes, progress: Progress): Pages {
  const sensitive = new SensitiveData(settings.sensitiveData);
  const columns = callColumns(times, sensitive);
  const titles = await eccTitles(db, period, sensitive, progress);
  const readers = Object.values(columns);
  const known = new Set(titles);
  yield [[...Object.keys(columns), ...titles.map((title) => (Object.hasOwn(columns, title) ? `ecc:${title}` : title))]];
  for await (const rows of scan(db, 'ctiCalls', period)) {
    yield rows.map(callFromRow).map((record) => {
      const cells = eccCells(record.data, sensitive);
      const added = [...cells.keys()].find((title) => !known.has(title));
      if (added)
        throw new UsageError(`${added} was written to a record during the export, and has no column. Run it again.`);
      return [...readers.map((read) => read(record)), ...titles.map((title) => cells.get(title))];
    });
    progress.written(rows.length);
  }
}

async function* statePages(db: Db, period: Period, settings: Settings, times: LocalTimes, progress: Progress): Pages {
  const columns = stateColumns(times, { reasonCodes: settings.reasonCodes, wrapUpReasons: [], dialPrefixes: [] });
  const readers = Object.values(columns);
  yield [Object.keys(columns)];
  for await (const rows of scan(db, 'ctiAgentStates', period)) {
    yield rows.map(stateFromRow).map((record) => readers.map((read) => read(record)));
    progress.written(rows.length);
  }
}

async function* asCsv(pages: Pages): AsyncGenerator<string> {
  let mark = BYTE_ORDER_MARK;
  for await (const page of pages) {
    yield mark + stringify(page, CSV);
    mark = '';
  }
}

/** V8 would let the heap grow to four times what is in use, although only one page of records ever is. */
function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=20 --expose-gc');
  // V8 works its limit out at each full collection, so the flags count only from the next one on.
  (runInNewContext('gc') as () => void)();
}

/** Writes the records as CSV to the standard output, no faster than its reader takes them. */
export async function exportRecords(settings: Settings): Promise<void> {
  keepHeapSmall();
  const times = new LocalTimes(settings.timeZone);
  const from = times.parse('--from', settings.from);
  const to = times.parse('--to', settings.to);
  if ((from ?? -Infinity) >= (to ?? Infinity)) throw new UsageError('--to must be after --from.');

  await withExistingHistory(settings.history, async ({ main }) => {
    const period = { from, to, lastSeq: (await readHead(main)).lastSeq };
    const progress = new Progress();
    const pages = (settings.states ? statePages : callPages)(main, period, settings, times, progress);
    try {
      await pipeline(Readable.from(asCsv(pages), { highWaterMark: 1 }), process.stdout, { end: false });
    } catch (error) {
      const { code, syscall, message } = error as NodeJS.ErrnoException;
      // A reader such as `head` has had all that it wants.
      if (code === 'EPIPE') return;
      throw syscall === 'write' ? new UsageError(`The output cannot be written: ${message}.`) : error;
    } finally {
      progress.end();
    }
  });
}
