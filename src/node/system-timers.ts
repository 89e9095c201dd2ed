import type { Timers } from './replica/ports.js';

export const systemTimers: Timers = {
  now: () => ({ steadyMs: performance.now(), wallMs: Date.now() }),
  after(delayMs, callback) {
    if (delayMs === 0) {
      const immediate = setImmediate(callback);
      return () => clearImmediate(immediate);
    }
    // After a stall, votes that have already arrived must be read before their deadline is judged.
    let immediate: NodeJS.Immediate | undefined;
    const timeout = setTimeout(() => (immediate = setImmediate(callback)), Math.ceil(delayMs));
    return () => {
      clearTimeout(timeout);
      clearImmediate(immediate);
    };
  },
};
