import type { ServerResponse } from 'node:http';
import type { ExecutionResult } from 'graphql';
import type { Caller } from '../../resolvers/caller.js';
import { apiError } from '../../resolvers/errors.js';
import type { Subscription } from '../operations/executor.js';
import type { Parts } from '../parts.js';
import { asJson } from './respond.js';

/** A subscription as Yoga reads it for SSE. One that fails ends with a result that holds the error. */
export function eventStream(
  { executor, authenticator }: Parts,
  subscription: Subscription,
  caller: Caller,
  response: ServerResponse,
): AsyncIterableIterator<ExecutionResult> {
  const { stream, share } = subscription;
  const cancelExpiry = authenticator.watch(caller, (reason) =>
    stream.fail(apiError('UNAUTHENTICATED', `${reason} Subscribe again with a new one.`)),
  );
  let isOver = false;
  const finish = (): IteratorReturnResult<undefined> => {
    isOver = true;
    cancelExpiry();
    subscription.close();
    return { done: true, value: undefined };
  };
  if (response.destroyed) finish();
  else response.once('close', finish);

  return {
    async next() {
      try {
        const { done, value } = isOver ? finish() : await stream.next();
        if (done) return finish();
        return { value: asJson(await share.render(value)) };
      } catch (error) {
        finish();
        return { value: { errors: [executor.endingError(error)] } };
      }
    },
    return: () => Promise.resolve(finish()),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
