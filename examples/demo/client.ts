import { createClient } from 'cti-graphql/client';

export const client = createClient({ url: new URL('../graphql', import.meta.url).href, timeoutMs: 10_000 });
