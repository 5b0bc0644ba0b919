import { DEFAULT_VERSION } from '../cti/codec/limits.js';
import type { Meter } from '../live/events/stream.js';
import type { Caller } from './caller.js';
import type { Extensions } from './extensions.js';
import { Loaders } from './loaders.js';
import type { Services } from './services.js';

export const protocolVersionOf = ({ services }: Context): number =>
  services.health.status().active?.protocolVersion ?? DEFAULT_VERSION;

/** One operation, or one event of a subscription. */
export class Context {
  private lazyLoaders?: Loaders;
  private ctiRequests = 0;

  constructor(
    readonly services: Services,
    readonly caller: Caller,
    readonly extensions: Extensions = {},
    /** Charged for what a subscription has yet to deliver. */
    readonly meter?: Meter,
  ) {}

  get loaders(): Loaders {
    return (this.lazyLoaders ??= new Loaders(this));
  }

  /** A new context, with nothing read yet. */
  as(caller: Caller): Context {
    return new Context(this.services, caller);
  }

  /** What was read before a command must not answer for what is asked after it. */
  forgetReads(): void {
    this.lazyLoaders = undefined;
  }

  /** False once the operation has asked the CTI Server for more than its share. */
  mayRequest(): boolean {
    return ++this.ctiRequests <= this.services.limits.maxCtiRequests;
  }
}
