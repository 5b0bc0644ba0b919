// What every command goes through: the rate limit, its idempotency key, the wait for its effect, and the audit line.
import { GraphQLError } from 'graphql';
import { EncodeError, UnavailableError } from '../../cti/errors.js';
import type { Confirmation, Input, RequestName } from '../../cti/messages/types.js';
import type { WrittenNote } from '../../cti/pool/requester.js';
import { type Outcome, type Payload, unknownOutcome } from '../../live/idempotency.js';
import type { Seat } from '../../live/model/call.js';
import { shareOf } from '../caller.js';
import type { Context } from '../context.js';
import { apiError, shuttingDown, toApiError } from '../errors.js';
import { checkedKey, type Extensions } from '../extensions.js';
import type { Maybe } from '../input.js';
import { tooManyRequests } from '../loaders.js';
import { digest, fingerprintsOf } from './fingerprint.js';
import { EffectWatcher } from './settle.js';

export interface CommandInput {
  readonly agentId?: Maybe<string>;
  readonly extension?: Maybe<string>;
  readonly callId?: Maybe<string>;
  readonly idempotencyKey?: Maybe<string>;
}

/** A command that is ready to be sent. `observe` gets undefined until the confirmation has come. */
export interface Plan<Answer = unknown> {
  /** Whose command it is. */
  readonly seat?: Seat;
  send(ticket: string | undefined): Promise<Answer>;
  /** The records to show, as the model has them now, and whether they show the command's effect. */
  observe(answer: Answer | undefined): Payload;
}

export type Command<I> = (context: Context, input: I) => Plan;

export function plan<R extends RequestName>(
  { services }: Context,
  seat: Seat,
  [type, fields]: readonly [R, Input<R>],
  observe: (confirmation: Confirmation<R> | undefined) => Payload,
  note?: WrittenNote,
): Plan<Confirmation<R>> {
  const orderKey = seat.agentId ?? seat.extension;
  return { seat, observe, send: (ticket) => services.cti.request(type, fields, { orderKey, ticket, note }) };
}

const brief = (text: Maybe<string>): string | undefined => text?.slice(0, 64);

export function audit(
  { caller, services }: Context,
  command: string,
  input: CommandInput,
  { payload, error }: Outcome,
  replayed?: boolean,
): void {
  services.audit({
    caller: caller.id,
    command,
    agentId: brief(input.agentId),
    extension: brief(input.extension),
    callId: payload?.call?.id ?? brief(input.callId),
    outcome: error ? String(error.extensions.code) : 'OK',
    status: error?.extensions.status as string | undefined,
    replayed,
  });
}

export async function runCommand<I extends CommandInput>(
  context: Context,
  name: string,
  input: I,
  command: Command<I>,
  alias = name,
): Promise<Payload> {
  const { services, caller, extensions } = context;
  let seat: Seat | undefined;
  let attempted = false;
  const attempt = async (ticket?: string): Promise<Outcome> => {
    attempted = true;
    try {
      checkMayBegin(context);
      const planned = command(context, input);
      seat = planned.seat;
      return await sendAndWait(context, planned, ticket);
    } catch (error) {
      return failure(context, error, false);
    }
  };

  let outcome: Outcome;
  try {
    services.rateLimiter.take(caller.id);
    if (!context.mayRequest()) throw tooManyRequests(context);
    // One request key covers all its mutations, so each one's alias is added to tell them apart.
    const shared = extensions.idempotencyKey && `${extensions.idempotencyKey}\0${alias}`;
    const key = checkedKey('idempotencyKey', input.idempotencyKey) ?? shared;
    outcome = await (key ? once(context, name, input, key, attempt) : attempt());
  } catch (error) {
    attempted = true;
    outcome = failure(context, error, false);
  }
  context.forgetReads();
  const named = {
    agentId: input.agentId ?? seat?.agentId,
    extension: input.extension ?? seat?.extension,
    callId: input.callId,
  };
  audit(context, name, named, outcome, !attempted || undefined);
  if (outcome.payload) return outcome.payload;
  throw new GraphQLError(outcome.error?.message ?? '', { extensions: outcome.error?.extensions });
}

async function sendAndWait<Answer>(
  context: Context,
  planned: Plan<Answer>,
  ticket: string | undefined,
): Promise<Outcome> {
  let answer: Answer | undefined;
  const watch = new EffectWatcher(context.services.log, () => planned.observe(answer).settled);
  try {
    answer = await planned.send(ticket);
    const settled = await watch.settled(context.services.settleMs);
    return { sent: true, payload: { ...planned.observe(answer), settled } };
  } catch (error) {
    const wasHeldBack =
      error instanceof EncodeError || error instanceof UnavailableError || error instanceof GraphQLError;
    return failure(context, error, !wasHeldBack);
  } finally {
    watch.stop();
  }
}

function failure({ services }: Context, error: unknown, sent: boolean): Outcome {
  const known = toApiError(error, 'command');
  if (!known) services.logger.error({ err: error }, 'A command failed unexpectedly');
  const { message, extensions } = known ?? apiError('INTERNAL_SERVER_ERROR', 'Unexpected error.');
  return { sent, error: { message, extensions } };
}

function once(
  { caller, services, extensions }: Context,
  name: string,
  input: CommandInput,
  key: string,
  attempt: (ticket?: string) => Promise<Outcome>,
): Promise<Outcome> {
  const { fingerprint, formerFingerprint } = fingerprintsOf(caller, name, input, key);
  const owner = { callerId: caller.id, share: shareOf(caller, services.limits), formerFingerprint };
  const { idempotency } = services;
  const refusal = refusalIfForgotten(extensions, idempotency.remembersSince);
  return idempotency.once(
    digest([caller.id, key]),
    fingerprint,
    refusal ? () => Promise.resolve(refusal) : attempt,
    owner,
  );
}

/** The outcome for a key that is not known, if that may be because an earlier try has been forgotten. */
function refusalIfForgotten(
  { firstTriedAt, idempotencySince }: Extensions,
  remembersSince: number,
): Outcome | undefined {
  if ((firstTriedAt ?? Infinity) < remembersSince)
    return unknownOutcome('The first try was before a restart, or too long ago, for its key to be known.');
  if ((idempotencySince ?? Infinity) >= remembersSince) return undefined;
  // The caller may only have misjudged this clock, so it gets the figures with which to decide, and the key stays free.
  const message = 'This gateway remembers no keys from the time of the first try, so this try was not sent.';
  return {
    sent: false,
    error: { message, extensions: { code: 'CTI_UNAVAILABLE', remembersSince, gatewayTime: Date.now() } },
  };
}

/** A document's commands run one after another, so a shutdown or an expiry can come after it was accepted. */
export function checkMayBegin({ caller, services }: Context): void {
  if (services.isStopping) throw shuttingDown();
  if ((caller.expiresAt ?? Infinity) <= Date.now())
    throw apiError('UNAUTHENTICATED', 'The token has expired, so this command was not sent.');
}
