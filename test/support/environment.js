import { setFlagsFromString } from 'node:v8';
import { constants, createContext } from 'node:vm';
import { ModernFakeTimers } from '@jest/fake-timers';
import { TestEnvironment } from 'jest-environment-node';
import { ModuleMocker } from 'jest-mock';

// Each test file loads the product afresh, so most code is thrown away before optimising it could pay.
// Later releases of Node lack this flag.
if (process.version.startsWith('v20.')) setFlagsFromString('--interrupt-budget=1000000');

/** The context has these of its own, and Jest replaces them with Node's so that `instanceof` holds for buffers. */
const REPLACED = ['ArrayBuffer', 'Uint8Array'];

/**
 * Jest's Node environment with an ordinary global object. Jest's own is a proxy, which V8 cannot optimise, so every
 * use of `Object`, `Map` or `Buffer` in the product is slow. Before Node 20.18 the proxy stays.
 */
export default class extends TestEnvironment {
  constructor(config, context) {
    super(config, context);
    if (!constants?.DONT_CONTEXTIFY) return;
    const global = createContext(constants.DONT_CONTEXTIFY);
    for (const key of Reflect.ownKeys(this.global))
      if (!(key in global) || REPLACED.includes(key)) global[key] = this.global[key];
    // Node 20 adds these to its main context alone. Libraries that each add their own would disagree.
    for (const name of ['dispose', 'asyncDispose']) global.Symbol[name] ??= Symbol[name];
    global.global = this.global = this.context = global;
    this.moduleMocker = new ModuleMocker(global);
    this.fakeTimersModern = new ModernFakeTimers({ config: config.projectConfig, global });
  }
}
