import { enums } from '../cti/values/index.js';

/** A request that the simulated server refuses. */
export class Refusal extends Error {
  private constructor(
    status: string,
    readonly code: number,
    /** Present for CONTROL_FAILURE_CONF, and absent for FAILURE_CONF. */
    readonly peripheralErrorCode?: number,
  ) {
    super(`The simulator refuses with ${status}.`);
  }

  static status(name: keyof typeof enums.StatusCode): Refusal {
    return new Refusal(name, enums.StatusCode[name]);
  }

  static code(code: number): Refusal {
    return new Refusal(`status ${code}`, code);
  }

  static control(name: keyof typeof enums.ControlFailureCode, peripheralErrorCode = 0): Refusal {
    return new Refusal(name, enums.ControlFailureCode[name], peripheralErrorCode);
  }
}

/** Something that a test or a developer asked the simulator to stage, and that cannot happen now. */
export class ScenarioError extends Error {}

const MAX_LISTED = 8;

/** Lists the choices for an error or a log line. A run of numbers is given by its ends, and a long list is cut. */
export function rangeOf(names: readonly string[]): string {
  const isRun = names.length > 2 && names.every((name, index) => name === String(Number(names[0]) + index));
  if (isRun) return `${names[0]} to ${names.at(-1)}`;
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return names.slice(0, MAX_LISTED).join(', ') + more || 'none';
}
