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
  /** The time-out for each request, in seconds. */
  readonly timeout: number;
  /** The seconds for which a receiver may keep failing one message before it is set aside. */
  readonly giveUpAfter: number;
}

/** A webhook cannot work as it is set. */
export class WebhookSetupError extends Error {}
