/** libp2p calls `Promise.withResolvers`, which Node 20 lacks. Import this before any of it. */
function withResolvers(): object {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
}

if (!('withResolvers' in Promise)) {
  const property = { value: withResolvers, writable: true, configurable: true };
  Object.defineProperty(Promise, 'withResolvers', property);
}

export {};
