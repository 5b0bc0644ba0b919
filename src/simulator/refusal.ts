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
