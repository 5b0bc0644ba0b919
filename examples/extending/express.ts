// Mounts the API under /cti in an Express server: API_KEY=… node dist/examples/express.js
import type { AddressInfo } from 'node:net';
import { createGateway } from 'cti-graphql';
import express from 'express';

const gateway = await createGateway({
  apiKeys: [{ name: 'crm', key: process.env.API_KEY ?? '', scopes: ['read', 'control'] }],
});

const app = express();
app.use(express.json());
app.use('/cti', gateway.handle);
app.get('/', (_, response) => void response.send('The rest of the application'));

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () =>
  console.log(`The API is at http://127.0.0.1:${(server.address() as AddressInfo).port}/cti/graphql`),
);
// WebSockets do not pass through Express.
server.on('upgrade', (request, socket, head) => {
  if (request.url?.startsWith('/cti/')) gateway.upgrade(request, socket, head);
  else socket.destroy();
});

// The gateway closes first, since the server would wait for its sockets and streams.
process.once('SIGTERM', () => void gateway.close().then(() => server.close()));
