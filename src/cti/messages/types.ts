// The TypeScript types that follow from the tables.
import type { messages } from './index.js';
import type { Field, FloatingFields, WireValues } from './layout.js';

type Messages = typeof messages;
export type MessageName = keyof Messages;

type Entry<E> = E extends { namedVariable: Field }
  ? WireValues['NAMEDVAR']
  : E extends { namedArray: Field }
    ? WireValues['NAMEDARRAY']
    : Partial<Values<E>>;
type Value<F> = F extends Field ? WireValues[F['type']] : F extends { entry: infer E } ? readonly Entry<E>[] : never;
type Values<T> = { readonly [K in keyof T]: Value<T[K]> };
type KeysWith<T, Shape> = { [K in keyof T]: T[K] extends Shape ? K : never }[keyof T];
type Demand<T, K extends keyof T> = Values<Pick<T, K>> & Partial<Values<Omit<T, K>>>;

type Fixed<N extends MessageName> = Messages[N]['fixed'];
type Floating<N extends MessageName> = Messages[N] extends { floating: infer F extends FloatingFields } ? F : object;

/** A message as it is read: any floating field may be absent, and so may a fixed one on an older protocol. */
export type Fields<N extends MessageName> = N extends MessageName
  ? Demand<Fixed<N>, Exclude<keyof Fixed<N>, KeysWith<Fixed<N>, { since: number }>>> & Partial<Values<Floating<N>>>
  : never;

/** A message to write. A fixed field that is left out is zero or its "none" constant, and lists are counted. */
export type Input<N extends MessageName> = Partial<Values<Fixed<N>>> &
  Demand<Floating<N>, KeysWith<Floating<N>, { required: true }>>;

export type Message<N extends MessageName = MessageName> = {
  [K in N]: { readonly type: K; readonly fields: Fields<K> };
}[N];

/** The fields of a message whose layout is only known at run time. */
export type LooseFields = Readonly<Record<string, unknown>>;

type Stem<N> = N extends `${infer S}_REQ` ? S : never;
export type RequestName = `${Stem<MessageName>}_REQ` & MessageName;
export type ConfirmationName<R extends RequestName> = `${Stem<R>}_CONF` & MessageName;
export type Confirmation<R extends RequestName> = Fields<ConfirmationName<R>>;

export const confirmationOf = <R extends RequestName>(request: R): ConfirmationName<R> =>
  `${request.slice(0, -'_REQ'.length)}_CONF` as ConfirmationName<R>;
