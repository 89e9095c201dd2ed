import { CODE, RpcError } from './errors.js';

const MAX_ECHOED_NAME_LENGTH = 64;

/** What to do in place of the methods that people expect from other nodes. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [
    /^(evm|anvil|hardhat)_/,
    'every block here is agreed by validators and final, so nothing can mine on demand, go back, ' +
      'move the clock or edit the state. To do that on a copy of this chain, run ' +
      'anvil --fork-url with the URL of this node',
  ],
  [
    /^(eth_(sendTransaction|signTransaction|sign|signTypedData_v4)|personal_sign)$/,
    'a node holds accounts only on a development network. Sign in a wallet, and send with ' +
      'eth_sendRawTransaction',
  ],
  [/^trace_/, 'the debug_trace methods give traces in this form with the flatCallTracer'],
];

/** Tools probe for methods, and know the answer by its code and its first words. */
export function unknownMethod(name: string): RpcError {
  const [, advice] = ADVICE.find(([pattern]) => pattern.test(name)) ?? [];
  const message = `the method ${name.slice(0, MAX_ECHOED_NAME_LENGTH)} does not exist`;
  return new RpcError(CODE.methodNotFound, advice ? `${message}: ${advice}` : message);
}
