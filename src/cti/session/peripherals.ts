// Which agent peripheral a session is for.
import type { Fields } from '../messages/types.js';

export const DEFAULT_PERIPHERAL_ID = 5000;

const listedIn = (confirmation: Fields<'OPEN_CONF'> | undefined): number[] =>
  confirmation?.peripherals?.flatMap(({ fltPeripheralId }) => fltPeripheralId ?? []) ?? [];

/** Gives the peripheral that the user chose, or else the only one that the server lists. */
export function peripheralFor(chosen: number | undefined, confirmation?: Fields<'OPEN_CONF'>): number {
  const listed = listedIn(confirmation);
  return chosen ?? (listed.length === 1 ? listed[0] : undefined) ?? DEFAULT_PERIPHERAL_ID;
}

/** Gives the problem and its remedy, if the server lists its agent peripherals and this one is not among them. */
export function unlistedPeripheral(
  peripheralId: number,
  confirmation: Fields<'OPEN_CONF'>,
): [finding: string, advice: string] | undefined {
  const listed = listedIn(confirmation);
  if (!listed.length || listed.includes(peripheralId)) return undefined;
  return [
    `The CTI Server has no agent peripheral ${peripheralId}`,
    `Set --peripheral-id to ${listed.length > 1 ? 'one of ' : ''}${listed.join(', ')}.`,
  ];
}
