/** OAuth 2.0's client-credentials grant. */
export interface OAuthOptions {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly scope?: string;
  readonly audience?: string;
  readonly resource?: string;
  /** Further parameters of the token request. */
  readonly params?: Readonly<Record<string, string>>;
  /** Where the client's ID and secret go. The default is `header`, which every server must take. */
  readonly credentialsIn?: 'header' | 'body';
}

export interface WebhookOptions {
  readonly name: string;
  readonly url: string;
  /** `whsec_`, and a key in base64. Each secret of a list signs the message. */
  readonly secret: string | readonly string[];
  readonly subscription: string;
  readonly variables?: Readonly<Record<string, unknown>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly oauth?: OAuthOptions;
  readonly agentId?: string;
  readonly teamIds?: readonly string[];
  /** The most results in one request. Above 1, each body is a list. */
  readonly batch: number;
  /** The time-out for each request, in seconds. */
  readonly timeout: number;
  /** The seconds for which a receiver may keep failing one message before it is offered another. */
  readonly giveUpAfter: number;
}

/** The part of a webhook's options that a reload does not change. */
export const fixedPartOf = ({ name, subscription, variables, agentId, teamIds, batch }: WebhookOptions): object => ({
  name,
  subscription,
  variables,
  agentId,
  teamIds,
  batch,
});

/** A webhook cannot work as it is set. */
export class WebhookSetupError extends Error {}
