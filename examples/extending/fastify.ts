// Mounts the API under /cti in a Fastify server: API_KEY=… node dist/examples/fastify.js
import { createGateway } from 'cti-graphql';
import Fastify from 'fastify';

const gateway = await createGateway({
  apiKeys: [{ name: 'crm', key: process.env.API_KEY ?? '', scopes: ['read', 'control'] }],
});

const app = Fastify();
app.get('/', () => 'The rest of the application');
// This hook comes before Fastify reads the body, which the gateway reads itself.
app.addHook('onRequest', (request, reply, next) => {
  if (request.url.startsWith('/cti/')) gateway.handle(request.raw, reply.hijack().raw);
  next();
});
app.server.on('upgrade', (request, socket, head) => {
  if (request.url?.startsWith('/cti/')) gateway.upgrade(request, socket, head);
  else socket.destroy();
});
// The gateway closes first, since the server would wait for its sockets and streams.
app.addHook('preClose', gateway.close);

const address = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });
console.log(`The API is at ${address}/cti/graphql`);
process.once('SIGTERM', () => void app.close());
