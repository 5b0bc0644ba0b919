/** The doctor's findings, printed as they are made. */
export class Report {
  problems = 0;

  constructor(private readonly print: (line: string) => void) {}

  heading(text: string): void {
    this.print(`\n${text}`);
  }

  ok(finding: string): void {
    this.print(`  ok    ${finding}`);
  }

  /** Prints something that is worth knowing, but does not stop the gateway from running. */
  note(finding: string, advice: string): void {
    this.print(`  note  ${finding}\n        ${advice}`);
  }

  problem(finding: string, advice: string): void {
    this.problems++;
    this.print(`  FAIL  ${finding}\n        ${advice}`);
  }
}
