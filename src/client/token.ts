import { ClientError, messageOf } from './errors.js';
import { within } from './waiting.js';

export type TokenSource = string | (() => string | undefined | Promise<string | undefined>);

export interface Credential {
  readonly headers: Readonly<Record<string, string>>;
}

/** The gateway cuts a WebSocket that sends more than 64 kB before it has authenticated. */
const MAX_TOKEN_LENGTH = 60_000;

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
      return await (this.isRenewable ? within(this.limitMs, signal, asking) : asking);
    } catch (error) {
      if (!this.isRenewable) throw new ClientError('BAD_USER_INPUT', `The token cannot be used: ${messageOf(error)}.`);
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
    const token: unknown = await (typeof source === 'function' ? source() : source);
    const problem = problemOf(token, this.isRenewable);
    if (problem) throw new Error(problem);
    return (this.held ??= { headers: token ? { authorization: `Bearer ${(token as string).trim()}` } : {} });
  }
}

/** A token function that does not check its answer's status gives a proxy's error page, or an error in JSON. */
function problemOf(token: unknown, isFromFunction: boolean): string | undefined {
  if (!token) return undefined;
  if (typeof token !== 'string') return 'what it gave is not text';
  if (isFromFunction && /^\s*(<[!?a-z][^]*>|\{\s*"[^]*\})\s*$/i.test(token))
    return 'what it gave is a web page or JSON';
  if (token.length > MAX_TOKEN_LENGTH) return `it has ${token.length} characters, which no gateway takes`;
  return /^[\t -~\xa0-\xff]*$/.test(token.trim())
    ? undefined
    : 'it has a line break, or a character that no header can carry';
}
