import type { DocumentTypeDecoration } from '@graphql-typed-document-node/core';
import { createClient, type FormattedExecutionResult } from 'graphql-ws';

type Operation<Result, Variables> = DocumentTypeDecoration<Result, Variables> & { toString(): string };

const ENDPOINT = new URL('/graphql', location.href).href;
const RETRY_MS = 1_000;
const socket = createClient({ url: ENDPOINT.replace(/^http/, 'ws'), retryAttempts: 0 });

/** Over HTTP, which never repeats a request by itself. */
export async function send<Result, Variables>(
  operation: Operation<Result, Variables>,
  variables?: Variables,
): Promise<Result> {
  const response = await fetch(ENDPOINT, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: operation.toString(), variables }),
  });
  const { data, errors } = (await response.json()) as FormattedExecutionResult<Result>;
  if (errors || !data) throw new Error(errors?.[0]?.message);
  return data;
}

/** Runs `follow` again whenever it ends, which is all that it takes to recover from a restart of the gateway. */
export async function forever(follow: () => Promise<void>, onLost?: () => void): Promise<never> {
  for (;;) {
    await follow().catch(() => undefined);
    onLost?.();
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

export async function watch<Result, Variables extends Record<string, unknown>>(
  operation: Operation<Result, Variables>,
  onResult: (result: Result) => void,
  variables?: Variables,
): Promise<void> {
  for await (const { data } of socket.iterate<Result>({ query: operation.toString(), variables }))
    if (data) onResult(data);
}

interface Events<Item> {
  readonly events: { readonly kind: string; readonly matches: boolean; readonly item?: Item | null };
}

/** A list that keeps itself right, by the delivery contract. */
export function liveList<Item extends { id: string }>(
  operation: Operation<Events<Item>, Record<string, never>>,
  onChange: () => void,
): ReadonlyMap<string, Item> {
  const items = new Map<string, Item>();
  const fold = ({ events: { kind, matches, item } }: Events<Item>): void => {
    if (kind === 'RESET') items.clear();
    else if (item && matches) items.set(item.id, item);
    else if (item) items.delete(item.id);
    onChange();
  };
  void forever(() => watch(operation, fold));
  return items;
}
