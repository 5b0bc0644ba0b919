import { ClientError, messageOf } from './errors.js';
import { within } from './waiting.js';

export type TokenSource = string | (() => string | undefined | Promise<string | undefined>);

export interface Credential {
  readonly headers: Readonly<Record<string, string>>;
}

/** Asks for a token once, and again when the gateway has refused it. */
export class Token {
  private held?: Credential;
  private asking?: Promise<Credential>;

  constructor(
    private readonly source: TokenSource | undefined,
    private readonly limitMs: number,
  ) {}

  get isRenewable(): boolean {
    return typeof this.source === 'function';
  }

  /** Rejects with a ClientError. A call of the token function that someone has given up on is not waited for again. */
  async take(signal: AbortSignal): Promise<Credential> {
    if (this.held) return this.held;
    const asking = (this.asking ??= this.ask());
    try {
      return await within(this.limitMs, signal, asking);
    } catch (error) {
      throw new ClientError('NETWORK_ERROR', `The token function gave no token: ${messageOf(error)}`);
    } finally {
      if (this.asking === asking) this.asking = undefined;
    }
  }

  /** Many refusals of one token renew it once. */
  refuse(credential: Credential): void {
    if (this.held === credential) this.held = undefined;
  }

  /** A token that comes late is still kept, since signing in can take a person minutes. */
  private async ask(): Promise<Credential> {
    const { source } = this;
    const token = await (typeof source === 'function' ? source() : source);
    return (this.held ??= { headers: token ? { authorization: `Bearer ${token.trim()}` } : {} });
  }
}
