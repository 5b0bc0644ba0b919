import { createHash } from 'node:crypto';
import { type Quirk, QUIRKS } from '../../src/simulator/quirks.js';

/** These take something away from the session, so most runs are better spent without them. */
const RARE: Partial<Record<Quirk, number>> = {
  'old-masks': 0.1,
  'no-supervisor-service': 0.1,
  'no-configuration': 0.1,
  'silent-configuration': 0.02,
};

/** A server with a random choice of all the quirks, and the gateway's options for it. */
export function randomServer(seed: number) {
  // The simulator's own generator gives neighbouring seeds related first draws, which would leave quirks out.
  const draw = (quirk: Quirk) => createHash('sha256').update(`${seed} ${quirk}`).digest().readUInt16BE() / 2 ** 16;
  const quirks = QUIRKS.filter((quirk) => draw(quirk) < (RARE[quirk] ?? 0.4));
  const has = (quirk: Quirk) => quirks.includes(quirk);
  const isRefused = has('no-configuration') && !has('configuration-not-granted');
  return {
    quirks,
    hasRosters: !has('old-masks') && !has('no-supervisor-service'),
    isConfigured: !isRefused && !has('silent-configuration'),
    // A silent server is waited for as long as a request.
    options: { maxCommandsPerSecond: 10_000, requestTimeout: has('silent-configuration') ? 2 : undefined },
  };
}
