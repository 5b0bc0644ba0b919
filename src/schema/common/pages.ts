import type { ObjectRef } from '@pothos/core';
import { DEFAULT_PAGE_SIZE, type Page } from '../../resolvers/lists.js';
import { oncePerBuilder, type Types } from './builder.js';

export type Ref<T> = ObjectRef<PothosSchemaTypes.ExtendDefaultTypes<Types>, T>;

export const declarePages = oncePerBuilder((builder) => {
  const PageInfoType = builder.objectRef<Page<unknown>['pageInfo']>('PageInfo').implement({
    description: 'How to get the next page.',
    fields: (t) => ({
      hasNextPage: t.exposeBoolean('hasNextPage', { description: 'Whether more items follow.' }),
      endCursor: t.exposeString('endCursor', {
        nullable: true,
        description: 'Pass it as `after`. Null for an empty page.',
      }),
    }),
  });

  const pageOf = <T>(item: Ref<T>): Ref<Page<T>> =>
    builder.objectRef<Page<T>>(`${item.name}Page`).implement({
      description: `One page of ${item.name.toLowerCase()}s, in the order of their IDs.`,
      fields: (t) => ({
        // The query cost counts these by the page's `first`.
        nodes: t.field({
          type: [item],
          description: 'The items.',
          extensions: { listSize: 1 },
          resolve: (page) => page.nodes as never,
        }),
        totalCount: t.exposeInt('totalCount', { description: 'How many match the filter, on all pages.' }),
        pageInfo: t.expose('pageInfo', { type: PageInfoType, description: 'How to get the next page.' }),
      }),
    });

  const pageArgs = builder.args((t) => ({
    first: t.int({ defaultValue: DEFAULT_PAGE_SIZE, description: 'The most items to give.' }),
    after: t.string({ description: 'The `endCursor` of the page before.' }),
  }));

  return { PageInfoType, pageOf, pageArgs };
});
