export type TokenSource = string | (() => string | undefined | Promise<string | undefined>);

/** Asks for a token once, and again when the gateway has refused it. */
export class Token {
  private current?: Promise<string | undefined>;

  constructor(private readonly source: TokenSource | undefined) {}

  get isRenewable(): boolean {
    return typeof this.source === 'function';
  }

  /** Gives the headers, and `refused` to call if the gateway refuses them. Many refusals of one token renew it once. */
  async take(): Promise<{ headers: Record<string, string>; refused: () => void }> {
    const { source } = this;
    const asking = (this.current ??= Promise.resolve().then(() => (typeof source === 'function' ? source() : source)));
    const refused = (): void => {
      if (this.current === asking) this.current = undefined;
    };
    try {
      const token = await asking;
      return { headers: token ? { authorization: `Bearer ${token}` } : {}, refused };
    } catch (error) {
      refused();
      throw error;
    }
  }
}
