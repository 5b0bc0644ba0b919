import type { Duplex } from 'node:stream';
import { Queue } from '../../live/events/stream.js';

/** A client with this many unread bytes gets no further operation started. */
export const MAX_UNREAD_BYTES = 1024 * 1024;
/** Room for a few subscriptions. A socket that sends more has it handled at once, which slows the reading of it. */
const MAX_WAITING_BYTES = 4_096;
const BYTES_PER_MESSAGE = 100;

/** All sockets share this much work in each turn of the event loop. It is in the units of an operation's cost. */
const WORK_PER_TURN = 10_000;
const WORK_PER_MESSAGE = 300;
const LEAST_WORK_PER_OPERATION = 30;

interface Operation {
  readonly cost: number;
  readonly start: () => void;
}

/**
 * One socket's messages, and the operations that they ask for, each in order. The sockets take turns: Node reads a
 * thousand at a time, so a storm of them would otherwise keep everything waiting. Operations also wait while their
 * client does not read. Messages do not, since one may be a ping, or may cancel an operation.
 */
export class SocketQueue {
  private static readonly due = new Queue<SocketQueue>();
  private static workThisTurn = 0;
  private static isTurnPlanned = false;
  private readonly messages = new Queue<string>();
  private readonly operations = new Queue<Operation>();
  private waitingBytes = 0;
  private running = 0;
  private runningCost = 0;
  private isDue = false;
  private onIdle?: () => void;

  constructor(
    private readonly socket: Pick<Duplex, 'on' | 'writableLength'>,
    private readonly maxRunningCost: number,
    private readonly handle: (text: string) => void,
  ) {
    socket.on('drain', () => this.wake());
  }

  take(text: string): void {
    this.messages.push(text);
    this.waitingBytes += BYTES_PER_MESSAGE + text.length;
    while (this.waitingBytes > MAX_WAITING_BYTES) this.handleMessage();
    this.wake();
    SocketQueue.serveDue();
  }

  /** Runs an operation when its turn comes. The promise never settles if the queue is stopped first. */
  async run<T>(cost: number, operation: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.operations.push({ cost, start });
      this.wake();
    });
    try {
      return await operation();
    } finally {
      this.running--;
      this.runningCost -= cost;
      this.wake();
    }
  }

  /** Starts no more operations, and calls back when those that are running have been answered. */
  stop(onIdle: () => void): void {
    this.onIdle = onIdle;
    this.wake();
  }

  private static serveDue(): void {
    while (SocketQueue.workThisTurn < WORK_PER_TURN) {
      const queue = SocketQueue.due.shift();
      if (!queue) return;
      queue.isDue = false;
      SocketQueue.workThisTurn += queue.step();
      queue.wake();
    }
  }

  private static readonly beginTurn = (): void => {
    SocketQueue.isTurnPlanned = false;
    SocketQueue.workThisTurn = 0;
    SocketQueue.serveDue();
    if (SocketQueue.due.length) SocketQueue.planTurn();
  };

  private static planTurn(): void {
    if (!SocketQueue.isTurnPlanned) setImmediate(SocketQueue.beginTurn);
    SocketQueue.isTurnPlanned = true;
  }

  /** Work that waits for an answer's end begins in the next turn, when that answer counts in the socket's backlog. */
  private wake(): void {
    SocketQueue.planTurn();
    if (this.onIdle && !this.running) setImmediate(this.onIdle);
    if (this.isDue || !(this.messages.length || this.mayStartOperation)) return;
    this.isDue = true;
    SocketQueue.due.push(this);
  }

  private get mayStartOperation(): boolean {
    const next = this.operations.peek();
    if (!next || this.onIdle || this.socket.writableLength > MAX_UNREAD_BYTES) return false;
    return !this.running || this.runningCost + next.cost <= this.maxRunningCost;
  }

  /**
   * Does one piece of work, and gives its size. A message's operation starts in the same step if it can, since thousands
   * of half-started operations would otherwise wait for long enough to reach the old generation.
   */
  private step(): number {
    const messageWork = this.mayStartOperation ? 0 : this.handleMessage();
    return messageWork + this.startOperation();
  }

  private startOperation(): number {
    const operation = this.mayStartOperation ? this.operations.shift() : undefined;
    if (!operation) return 0;
    this.running++;
    this.runningCost += operation.cost;
    operation.start();
    return Math.max(LEAST_WORK_PER_OPERATION, operation.cost);
  }

  private handleMessage(): number {
    const text = this.messages.shift();
    if (text === undefined) return 0;
    this.waitingBytes -= BYTES_PER_MESSAGE + text.length;
    this.handle(text);
    return WORK_PER_MESSAGE;
  }
}
