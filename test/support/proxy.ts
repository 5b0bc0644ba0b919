import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { afterTest } from './wait.js';

interface Pipe {
  from: Socket;
  to: Socket;
  /** 0 is towards the server, and 1 is back. */
  direction: number;
  /** Passes on this share of the next chunk, and then cuts the connection. */
  cutAt?: number;
  delayMs?: number;
  isSilent?: boolean;
}

/** A TCP proxy on loopback that goes wrong when told to. */
export class FaultyProxy {
  readonly pipes = new Set<Pipe>();
  private readonly accepted = new Set<Socket>();
  address = '';
  /** Where new connections go. */
  target = '';
  /** The answers come late on each connection that has asked something with this text. */
  slow?: { asked: string; delayMs: number };

  static async to(target: string) {
    const proxy = Object.assign(new FaultyProxy(), { target });
    const server = createServer({ noDelay: true }, (client) => {
      const upstream = connect({ host: '127.0.0.1', port: Number(proxy.target.split(':')[1]), noDelay: true });
      proxy.accepted.add(client.on('close', () => proxy.accepted.delete(client)));
      const back: Pipe = { from: upstream, to: client, direction: 1 };
      proxy.pipe({ from: client, to: upstream, direction: 0 });
      proxy.pipe(back);
      client.on('data', (chunk) => {
        if (proxy.slow && chunk.includes(proxy.slow.asked)) back.delayMs = proxy.slow.delayMs;
      });
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    proxy.address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    afterTest(() => (server.close(), proxy.reset()));
    return proxy;
  }

  cutMidFrame(direction: number, share: number) {
    for (const pipe of this.pipes) if (pipe.direction === direction) pipe.cutAt = share;
  }

  reset() {
    // Node never closes a socket that is reset after `end()`, and then spins for ever when the process exits.
    for (const { from } of this.pipes) from[from.writable && !from.connecting ? 'resetAndDestroy' : 'destroy']();
  }

  stall() {
    for (const { from } of this.pipes) from.pause();
  }

  /** Swallows what the open connections carry from now on, in one direction or both, and tells neither end of a close. */
  silence(direction?: number) {
    for (const pipe of this.pipes) pipe.isSilent ||= pipe.direction === (direction ?? pipe.direction);
  }

  /** The connections that the client has not closed. */
  get clients() {
    return this.accepted.size;
  }

  heal() {
    for (const pipe of this.pipes) {
      pipe.cutAt = undefined;
      pipe.from.resume();
    }
  }

  private pipe(pipe: Pipe) {
    const { from, to } = pipe;
    this.pipes.add(pipe);
    const close = () => to.resume().end(() => to.destroy());
    from.on('error', () => undefined);
    from.on('close', () => {
      this.pipes.delete(pipe);
      if (pipe.isSilent) to.resume();
      else if (pipe.delayMs) setTimeout(close, pipe.delayMs);
      else close();
    });
    from.on('data', (chunk) => {
      if (pipe.isSilent) return;
      if (pipe.delayMs) return void setTimeout(() => to.write(chunk), pipe.delayMs);
      if (pipe.cutAt === undefined) return void to.write(chunk);
      to.write(chunk.subarray(0, Math.max(1, Math.floor(chunk.length * pipe.cutAt))));
      from.destroy();
    });
  }
}
