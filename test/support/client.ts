/* eslint-disable @typescript-eslint/no-explicit-any -- tests read answers of any shape */
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { publishedSchema } from './variables.js';
import { afterTest, found, until } from './wait.js';

export type Json = any;
type Document = string | { toString(): string };

/** What a subscription has received so far. */
export class Watcher {
  readonly events: Json[] = [];
  error?: Json;
  stop = () => {};

  get kinds() {
    return this.events.map(({ kind }) => kind);
  }

  event(kind: string, index = 0) {
    return found(() => this.events.filter((event) => event.kind === kind)[index]);
  }

  failure() {
    return found(() => this.error);
  }

  /** The list that a client would hold by the delivery contract. */
  fold(field: string) {
    const items = new Map<string, Json>();
    for (const { kind, matches, [field]: item } of this.events) {
      if (kind === 'RESET') items.clear();
      else if (item && matches) items.set(item.id, item);
      else if (item) items.delete(item.id);
    }
    return [...items.values()].sort((a, b) => a.id.length - b.id.length || (a.id < b.id ? -1 : 1));
  }
}

/** A user of the API: `fetch` for requests, and the real graphql-ws client for subscriptions. */
export class Client {
  readonly closeCodes: number[] = [];
  readonly ws;
  private readonly headers;

  constructor(
    readonly url: string,
    token?: string,
  ) {
    this.headers = token ? { authorization: `Bearer ${token}` } : undefined;
    this.ws = createClient({
      url: url.replace('http', 'ws'),
      webSocketImpl: WebSocket,
      connectionParams: this.headers,
      retryAttempts: 0,
      on: { closed: (event) => this.closeCodes.push((event as { code: number }).code) },
    });
    afterTest(() => Promise.resolve(this.ws.dispose()).catch(() => undefined));
  }

  post(query: Document, variables?: object, headers?: object, signal?: AbortSignal) {
    return fetch(this.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...this.headers, ...headers },
      body: JSON.stringify({ query: String(query), variables }),
      signal,
    });
  }

  async send(query: Document, variables?: object): Promise<Json> {
    return (await this.post(query, variables)).json();
  }

  /** The data of an operation that must succeed. */
  async data(query: Document, variables?: object): Promise<Json> {
    const { data, errors } = await this.send(query, variables);
    expect(errors).toBeUndefined();
    return data;
  }

  /** The first error of an operation that must fail, with its extensions laid flat. */
  async error(query: Document, variables?: object): Promise<Json> {
    const { errors } = await this.send(query, variables);
    expect(errors).toBeDefined();
    return { message: errors[0].message, ...errors[0].extensions };
  }

  /** Runs a command that must succeed and settle, and gives its call, agent or task. */
  async command(name: string, input: object): Promise<Json> {
    const { result } = await this.data(...commandOperation(name, input));
    expect(result.settled).toBe(true);
    return result.call ?? result.agent ?? result.task;
  }

  refusal(name: string, input: object) {
    return this.error(...commandOperation(name, input));
  }

  subscribe(query: Document, variables?: Record<string, unknown>, watcher = new Watcher()) {
    const fail = (error: Json) =>
      (watcher.error = Array.isArray(error) ? { message: error[0].message, ...error[0].extensions } : error);
    watcher.stop = this.ws.subscribe(
      { query: String(query), variables },
      {
        next: ({ data, errors }) => (errors ? fail(errors) : watcher.events.push(Object.values(data!)[0])),
        error: fail,
        complete: () => undefined,
      },
    );
    return watcher;
  }

  /** Subscribes, and waits until the server has: it takes one socket's operations in order. */
  async watch(query: Document, variables?: Record<string, unknown>) {
    const watcher = this.subscribe(query, variables);
    await this.caughtUp();
    return watcher;
  }

  /** A round trip on the WebSocket. What was on its way before it has arrived afterwards. */
  async caughtUp() {
    for (let round = 0; round < 2; round++) {
      const probe = this.subscribe('{ __typename }');
      await until(() => probe.events.length > 0 || probe.error !== undefined);
    }
  }

  async sse(query: Document, variables?: object) {
    const watcher = new Watcher();
    const abort = new AbortController();
    const response = await this.post(query, variables, { accept: 'text/event-stream' }, abort.signal);
    afterTest((watcher.stop = () => abort.abort()));
    void (async () => {
      let text = '';
      for await (const chunk of response.body!) {
        const blocks = (text + Buffer.from(chunk).toString()).split('\n\n');
        text = blocks.pop()!;
        for (const json of blocks.flatMap((block) => /^data: (.+)$/m.exec(block)?.[1] ?? [])) {
          const { data, errors } = JSON.parse(json);
          if (errors) watcher.error = { message: errors[0].message, ...errors[0].extensions };
          else watcher.events.push(Object.values(data)[0]);
        }
      }
    })().catch(() => undefined);
    return watcher;
  }

  async metric(name: string) {
    const text = await (await fetch(new URL('/metrics', this.url))).text();
    return Number(
      text
        .split('\n')
        .find((line) => line.startsWith(`cti_graphql_${name} `))
        ?.split(' ')
        .at(-1),
    );
  }

  ready() {
    return until(async () => (await fetch(new URL('/readyz', this.url))).ok);
  }
}

/** Sends its requests on the WebSocket too, which is quicker for a test that has thousands. */
export class SocketClient extends Client {
  override send(query: Document, variables?: Record<string, unknown>): Promise<Json> {
    return new Promise((resolve) =>
      this.ws.subscribe(
        { query: String(query), variables },
        { next: resolve, error: (errors) => resolve({ errors }), complete: () => undefined },
      ),
    );
  }
}

const PAYLOADS: Record<string, string> = {
  setAgentState: 'agent { id state extension reasonCode nextState requestableStates }',
  controlGreeting: 'agent { id }',
  simulateTask: 'task { id state mediaDomainId agent { id } data { variable(number: 1) } }',
  sendUserMessage: '',
};
const CALL = `call { id state type direction customerNumber ani connectionCallId recording consultFor { id } parties { device state allowedActions }
  data { variables { number value } namedVariables { name index value } wrapUp } }`;

export function commandOperation(name: string, input: object): [query: string, variables: Record<string, unknown>] {
  const [{ type }] = publishedSchema().getMutationType()!.getFields()[name].args;
  const selection = `result: ${name}(input: $input) { settled ${PAYLOADS[name] ?? CALL} }`;
  return [`mutation ($input: ${type}) { ${selection} }`, { input }];
}
