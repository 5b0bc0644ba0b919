import { createClient } from 'cti-graphql/client';

export const client = createClient({ url: '/graphql', timeoutMs: 10_000 });
