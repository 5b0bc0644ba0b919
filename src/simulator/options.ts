import type { TlsOptions } from 'node:tls';
import type { Quirk } from './quirks.js';
import type { SimulatorSite } from './site/schema.js';

export const DEFAULTS = { agents: 50, callsPerSecond: 0.7, seed: 1, wrapUpSeconds: 5, peripheralId: 5000 };

/** How the side that is not active treats a client. A number is the status that it refuses OPEN_REQ with. */
export type IdleBehaviour = 'standby' | 'refuse' | 'drop' | 'silent' | number;

export interface SimulatorOptions {
  readonly host?: string;
  /** Side A. 0, the default, takes a free port. */
  readonly port?: number;
  /** Side B. Without it there is one side. */
  readonly standbyPort?: number;
  readonly idleBehaviour?: IdleBehaviour;
  readonly peripheralId?: number;
  /** The newest protocol version that the simulator accepts. */
  readonly maxVersion?: number;
  /** The services that the simulator may grant, as a CTIService mask. */
  readonly services?: number;
  readonly charset?: string;
  readonly tls?: TlsOptions;
  readonly quirks?: readonly Quirk[];
  /** Your own site, or the path of its file. It replaces the made-up agents and traffic, and the next three options. */
  readonly site?: string | SimulatorSite;
  /** Configured agents. The first five are left for the user to drive. */
  readonly agents?: number;
  /** How many of the others are signed in and working. By default, nine in ten. */
  readonly activeAgents?: number;
  /** 0 leaves the contact centre at rest. */
  readonly callsPerSecond?: number;
  readonly seed?: number;
  /** 0 turns wrap-up off. */
  readonly wrapUpSeconds?: number;
  /** The notes that the made-up agents write on their calls. Without it they write none. */
  readonly wrapUpReasons?: readonly string[];
  /** How many tasks an agent may hold in one media domain. Without it, three chats and five emails. */
  readonly taskLimit?: number;
  /** The password of every agent. Without it, any will do. */
  readonly agentPassword?: string;
  /** The configured ECC variables. Without it, any name will do. */
  readonly eccVariables?: readonly string[];
  /** Time stands still until `advance` is called. */
  readonly manualClock?: boolean;
}
