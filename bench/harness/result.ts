export interface Result {
  readonly work: string;
  readonly measured: string;
  readonly target: string;
  /** Undefined for a figure that is only reported. */
  readonly met?: boolean;
}

export const whole = (value: number): string => Math.round(value).toLocaleString('en');
export const times = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
/** A ratio of more work to less, which only noise can put below 1. */
export const growth = (ratio: number): string => (ratio < 1 ? `${times(ratio)}, which is noise` : times(ratio));
export const megabytes = (bytes: number): string => `${whole(bytes / 2 ** 20)} MB`;

export const percentile = (values: readonly number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))] ?? NaN;

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export const latencies = (ms: readonly number[]): string =>
  `p50 ${percentile(ms, 0.5).toFixed(1)} ms, p99 ${percentile(ms, 0.99).toFixed(1)} ms`;

export function check(condition: boolean, what: string | (() => string)): asserts condition {
  if (!condition) throw new Error(`This run does not count: ${typeof what === 'string' ? what : what()}`);
}
