/** The precompiles that need more than the library's defaults. */
import type { Common } from '@ethereumjs/common';
import { getActivePrecompiles, type CustomPrecompile } from '@ethereumjs/evm';
import type { EVM, ExecResult, PrecompileFunc, PrecompileInput } from '@ethereumjs/evm';
import { bytesToBigInt, setLengthLeft, type KZG } from '@ethereumjs/util';
import { numberToBytesBE } from '@noble/curves/utils.js';
import { recoverAddress, SECP256K1_ORDER } from '../../crypto/ecdsa.js';
import { fromHex, type Address } from '../../encoding/hex.js';
import { UserError } from '../../util/user-error.js';
import { isBn254Loaded, loadBn254 } from './bn254.js';
import { loadKzg } from './kzg.js';
import { NO_OUTPUT, success, type Result } from './message.js';

const ECRECOVER: Address = '0x0000000000000000000000000000000000000001';
const BN254_MUL: Address = '0x0000000000000000000000000000000000000007';
const BN254_PAIRING: Address = '0x0000000000000000000000000000000000000008';
const POINT_EVALUATION: Address = '0x000000000000000000000000000000000000000a';

export function customPrecompiles(fork: Common): CustomPrecompile[] {
  const stock = getActivePrecompiles(fork);
  const replace = (address: Address, wrap: (plain: PrecompileFunc) => PrecompileFunc) => {
    const plain = stock.get(address.slice(2));
    return plain ? [{ address, function: wrap(plain) }] : [];
  };
  const withBn254 = afterLoading('BN254 arithmetic', isBn254Loaded, loadBn254);
  const withKzg = afterLoading(
    'KZG trusted setup',
    () => fork.customCrypto.kzg !== undefined,
    // The rest of the library's interface is for blobs, which this chain does not have.
    async () => void (fork.customCrypto.kzg = (await loadKzg()) as KZG),
  );
  return [
    ...replace(ECRECOVER, (plain) => (input) => recover(input) ?? plain(input)),
    ...replace(BN254_MUL, withBn254),
    ...replace(BN254_PAIRING, withBn254),
    ...replace(POINT_EVALUATION, withKzg),
  ];
}

/** For a precompile whose library is too slow to load before anyone has asked for it. */
function afterLoading(name: string, isLoaded: () => boolean, load: () => Promise<void>) {
  async function loadAndRun(plain: PrecompileFunc, input: PrecompileInput): Promise<ExecResult> {
    // The data may be a view of memory that others use meanwhile.
    const data = input.data.slice();
    await load().catch((cause: unknown) => {
      // Other nodes will run this transaction, so failing it here would be a fork.
      throw new UserError(`Cannot load the ${name}. Run "npm install" again.`, { cause });
    });
    return plain({ ...input, data });
  }
  return (plain: PrecompileFunc): PrecompileFunc =>
    (input) =>
      isLoaded() ? plain(input) : loadAndRun(plain, input);
}

/** For our own EVM. The data is a view that lasts only until this returns. */
export function runPrecompile(
  precompile: PrecompileFunc,
  evm: EVM,
  data: Uint8Array,
  gas: number,
): Result | Promise<Result> {
  function resultOf({ exceptionError, executionGasUsed, returnValue }: ExecResult): Result {
    const gasLeft = gas - Number(executionGasUsed);
    if (exceptionError) return { fault: exceptionError.error, gasLeft, output: NO_OUTPUT };
    return success(gasLeft, returnValue.buffer === data.buffer ? returnValue.slice() : returnValue);
  }
  const result = precompile({ data, gasLimit: BigInt(gas), common: evm.common, _EVM: evm });
  return result instanceof Promise ? result.then(resultOf) : resultOf(result);
}

/** ECRECOVER through the native library. Undefined when out of gas, which the stock one reports. */
function recover({ data, gasLimit, common }: PrecompileInput): ExecResult | undefined {
  const executionGasUsed = common.param('ecRecoverGas');
  if (gasLimit < executionGasUsed) return undefined;
  const input = new Uint8Array(128);
  input.set(data.subarray(0, 128));
  const v = bytesToBigInt(input.subarray(32, 64));
  const s = bytesToBigInt(input.subarray(96));
  const none = { executionGasUsed, returnValue: new Uint8Array() };
  if ((v !== 27n && v !== 28n) || s >= SECP256K1_ORDER) return none;
  // Unlike a transaction, this takes a high s: (r, n − s) with the other parity has the same signer.
  const isHigh = s > SECP256K1_ORDER / 2n;
  const signature = new Uint8Array(65);
  signature.set(input.subarray(64, 96));
  signature.set(numberToBytesBE(isHigh ? SECP256K1_ORDER - s : s, 32), 32);
  signature[64] = Number(isHigh ? 28n - v : v - 27n);
  const signer = recoverAddress(input.subarray(0, 32), signature);
  return signer ? { executionGasUsed, returnValue: setLengthLeft(fromHex(signer), 32) } : none;
}
