import { DEFAULT_VERSION } from '../cti/codec/limits.js';
import type { MemoryCharge } from './budget.js';
import type { Caller } from './caller.js';
import type { Extensions } from './extensions.js';
import { Loaders } from './loaders.js';
import type { Services } from './services.js';

export const protocolVersionOf = ({ services }: Context): number =>
  services.health.status().active?.protocolVersion ?? DEFAULT_VERSION;

/** The key under which the context that plugins and an extension's fields share holds the gateway's own. */
export const OWN_CONTEXT = Symbol('cti-graphql context');

/** Gives the gateway's own context, from itself or from the shared one. */
export const ownContext = (context: unknown): Context => (context as Context)[OWN_CONTEXT];

/** One operation, or one event of a subscription. */
export class Context {
  /** The operation's latest read of the history. Its reads go one at a time, so that each is charged before the next. */
  lastHistoryRead?: Promise<unknown>;
  /** How many values an extension's fields have given so far. */
  extensionValues = 0;
  private lazyLoaders?: Loaders;
  private ctiRequests = 0;

  constructor(
    readonly services: Services,
    readonly caller: Caller,
    readonly extensions: Extensions = {},
    /** The caller's budget, which is charged for a subscription's backlog, or for the records that a query has read. */
    readonly meter?: MemoryCharge,
  ) {}

  get [OWN_CONTEXT](): Context {
    return this;
  }

  get loaders(): Loaders {
    return (this.lazyLoaders ??= new Loaders(this));
  }

  /** Makes a context for another caller, with nothing cached. */
  as(caller: Caller): Context {
    return new Context(this.services, caller);
  }

  /** Clears the cached reads, which a command may have made stale. */
  forgetReads(): void {
    this.lazyLoaders = undefined;
  }

  /** Counts one request to the CTI Server. False once the operation is over --max-cti-requests. */
  mayRequest(): boolean {
    return ++this.ctiRequests <= this.services.limits.maxCtiRequests;
  }
}
