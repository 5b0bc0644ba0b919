export { apolloTypePolicies, graphcacheKeys } from './caches.js';
export { type Client, type ClientOptions, createClient, type EventOf, type ItemOf } from './client.js';
export type { Document } from './documents.js';
export { ClientError } from './errors.js';
export type { EventsOptions } from './events.js';
export type { ListState, LiveList } from './live-list.js';
export type { RequestOptions } from './requests.js';
