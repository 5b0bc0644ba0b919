// Lets clients run only known operations, by their IDs: npm start -- --extension dist/examples/allow-list.js
import { usePersistedOperations } from '@graphql-yoga/plugin-persisted-operations';
import { defineExtension } from 'cti-graphql';

/** A client's build would write this list. Clients send an ID as `extensions.persistedQuery.sha256Hash`. */
const OPERATIONS: ReadonlyMap<string, string> = new Map([
  ['status', '{ status { ready } }'],
  ['agents', 'subscription { agentEvents(snapshot: true) { kind agent { id state } } }'],
]);

export default defineExtension({
  plugins: [usePersistedOperations({ getPersistedOperation: (id) => OPERATIONS.get(id) ?? null })],
});
