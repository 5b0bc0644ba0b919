// Yoga and graphql-ws as their documentation sets them up. The types are the product's. The data is the product's own
// answers, already parsed into plain objects, so this server has no model, no decoding and no authentication to pay for.
import { setMaxListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { execute, ExecutionArgs, subscribe } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { createPubSub, createSchema, createYoga } from 'graphql-yoga';
import { WebSocketServer } from 'ws';
import { announce, type Filtered, topicOf } from './common.js';

type Data = Record<string, unknown>;
type Root = { execute: typeof execute; subscribe: typeof subscribe };

setMaxListeners(0);
const pubSub = createPubSub<Record<string, [Data]>>();
let answers: Data = {};

const yoga = createYoga({
  schema: createSchema({
    typeDefs: readFileSync(new URL('../../schema.graphql', import.meta.url), 'utf8'),
    resolvers: {
      Query: { agents: () => answers.agents, agentState: () => answers.agentState },
      Subscription: {
        callEvents: { subscribe: (_: unknown, args: Filtered) => pubSub.subscribe(topicOf('callEvents', args)) },
      },
    },
  }),
});
const server = createServer((request, response) => void yoga(request, response));

useServer(
  {
    execute: (args) => (args.rootValue as Root).execute(args),
    subscribe: (args) => (args.rootValue as Root).subscribe(args),
    async onSubscribe(context, _, params) {
      const enveloped = yoga.getEnveloped({
        ...context,
        req: context.extra.request,
        socket: context.extra.socket,
        params,
      });
      const args: ExecutionArgs = {
        schema: enveloped.schema as ExecutionArgs['schema'],
        operationName: params.operationName,
        document: enveloped.parse(params.query) as ExecutionArgs['document'],
        variableValues: params.variables,
        contextValue: await enveloped.contextFactory(),
        rootValue: { execute: enveloped.execute, subscribe: enveloped.subscribe },
      };
      const errors = enveloped.validate(args.schema, args.document) as never[];
      return errors.length ? errors : args;
    },
  },
  new WebSocketServer({ server, path: yoga.graphqlEndpoint }),
);

// A line may begin with its topic, of which each agent has one.
announce(server, (lines) => {
  for (const line of lines) {
    const tab = line.indexOf('\t');
    const { data } = JSON.parse(line.slice(tab + 1)) as { data: Data };
    if (data.callEvents) pubSub.publish(tab < 0 ? topicOf('callEvents', {}) : line.slice(0, tab), data);
    else answers = data;
  }
});
