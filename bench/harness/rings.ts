// Latency is measured on rings, whose call and phone name them both on the wire and in a result.
import { kindIn } from './script.js';

/** Milliseconds by the system's monotonic clock, which all processes share. */
export const now = (): number => Number(process.hrtime.bigint()) / 1e6;

export const ringKey = (call: number | string, device: number | string): string => `${call} ${Number(device)}`;

export function ringIn(payload: Buffer): { call: number; device: number } | undefined {
  if (kindIn(payload) !== 'DELIVERED') return undefined;
  const [, device, call] = /"device":"([\w.]+)".*?"connectionCallId":(\d+)/.exec(payload.toString('latin1')) ?? [];
  return { call: Number(call), device: Number(device) };
}
