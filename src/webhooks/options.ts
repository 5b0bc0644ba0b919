export interface WebhookOptions {
  readonly name: string;
  readonly url: string;
  /** `whsec_`, and a key in base64. */
  readonly secret: string;
  readonly subscription: string;
  readonly variables?: Readonly<Record<string, unknown>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly agentId?: string;
  readonly teamIds?: readonly string[];
  /** The most results in one request. Above 1, each body is a list. */
  readonly batch: number;
  /** Seconds for each request. */
  readonly timeout: number;
  /** Seconds for which a receiver may go on failing one message. */
  readonly giveUpAfter: number;
}

/** A webhook cannot work as it is set. */
export class WebhookSetupError extends Error {}
