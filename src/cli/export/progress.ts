const SHOW_EVERY_MS = 200;

const inDigits = (count: number): string => count.toLocaleString('en');

/** Keeps one line up to date on a terminal. It stays silent if the CSV itself goes there. */
export class Progress {
  private readonly isShown = process.stderr.isTTY && !process.stdout.isTTY;
  private total = 0;
  private done = 0;
  private shownAt = -Infinity;

  found(count: number): void {
    this.total += count;
    this.show(`Looking through ${inDigits(this.total)} records`);
  }

  written(count: number): void {
    this.done += count;
    this.show(`Exported ${inDigits(this.done)}${this.total ? ` of ${inDigits(this.total)}` : ''} records`);
  }

  end(): void {
    this.shownAt = -Infinity;
    this.show(`Exported ${inDigits(this.done)} ${this.done === 1 ? 'record' : 'records'}.\n`);
  }

  private show(line: string): void {
    if (!this.isShown || performance.now() - this.shownAt < SHOW_EVERY_MS) return;
    this.shownAt = performance.now();
    process.stderr.cursorTo(0);
    process.stderr.clearLine(0);
    process.stderr.write(line);
  }
}
