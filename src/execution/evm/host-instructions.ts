/** The instructions that reach beyond their frame, but for those that open another. */
import { EMPTY_ACCOUNT, isEmpty } from '../../storage/account.js';
import { WARM_ACCESS_GAS, type Environment, type HostInstruction } from './environment.js';
import { Halt, OUT_OF_GAS, type Frame } from './frame.js';
import { FAULT, success } from './message.js';
import type { Address, Hex } from '../../encoding/hex.js';

type Run = HostInstruction['run'];

const COLD_SLOT_GAS = 2100;
const SET_GAS = 20_000;
const RESET_GAS = 2900;
const CLEAR_REFUND = 4800;
export const STIPEND_GAS = 2300;
const COPY_WORD_GAS = 3;
const LOG_GAS = 375;
const LOG_BYTE_GAS = 8;
const BLOCK_HASH_WINDOW = 256;
/** The least that Ethereum has, since no block here holds a blob. */
const BLOB_BASE_FEE = 1;

export const WRITE_PROTECTION = new Halt(FAULT.STATIC_STATE_CHANGE);
/** The library calls this a lack of gas. Only the wording differs. */
const PAST_RETURN_DATA = new Halt(FAULT.OUT_OF_RANGE);

export function wordsIn(bytes: number): number {
  return Math.ceil(bytes / 32);
}

type Value = number | bigint | Hex;

function push(frame: Frame, value: Value): undefined {
  if (typeof value === 'string') frame.pushHex(value);
  else frame.pushNumber(value);
}

function reading(
  read: (environment: Environment, frame: Frame) => Value,
  gas = 2,
): HostInstruction {
  return { gas, inputs: 0, outputs: 1, run: (frame, env) => push(frame, read(env, frame)) };
}

function unary(
  gas: number,
  compute: (input: bigint, environment: Environment) => Value,
): HostInstruction {
  return {
    gas,
    inputs: 1,
    outputs: 1,
    run: (frame, env) => push(frame, compute(frame.popBigInt(), env)),
  };
}

function metered(gas: number, inputs: number, outputs: number, run: Run): HostInstruction {
  return { gas, inputs, outputs, isMetered: true, run };
}

function popAccount(frame: Frame, environment: Environment): Address {
  const address = frame.popAddress();
  frame.charge(environment.accessGas(address));
  return address;
}

function ofAccount(read: (address: Address, environment: Environment) => Value): HostInstruction {
  return metered(0, 1, 1, (frame, env) => push(frame, read(popAccount(frame, env), env)));
}

function balanceOf(address: Address, { state }: Environment): bigint {
  return state.account(address)?.balance ?? 0n;
}

function codeHashOf(address: Address, environment: Environment): Value {
  // For its refusal of code that only a genesis file can hold, which the library hashes its own way.
  environment.codeOf(address);
  const account = environment.state.account(address) ?? EMPTY_ACCOUNT;
  return isEmpty(account) ? 0 : account.codeHash;
}

function blockHash(number: bigint, environment: Environment): Value {
  const age = BigInt(environment.context.block.number) - number;
  return age > 0 && age <= BLOCK_HASH_WINDOW ? environment.blockHash(Number(number)) : 0;
}

/** The source is asked for last, since paying for memory can void a view of it. */
function copy(frame: Frame, source: (offset: number, length: number) => Uint8Array): undefined {
  const [destination, offset, length] = [frame.popNumber(), frame.popNumber(), frame.popNumber()];
  frame.charge(COPY_WORD_GAS * wordsIn(length));
  const span = frame.access(destination, length);
  const bytes = source(offset, length);
  const target = frame.view(span);
  target.set(bytes);
  target.fill(0, bytes.length);
}

function copyOf(source: (frame: Frame) => Uint8Array): HostInstruction {
  return metered(3, 3, 0, (frame) =>
    copy(frame, (offset, length) => source(frame).subarray(offset, offset + length)),
  );
}

const copyAccountCode: Run = (frame, environment) => {
  const code = environment.codeOf(popAccount(frame, environment));
  copy(frame, (offset, length) => code.subarray(offset, offset + length));
};

const copyReturnData: Run = (frame) =>
  copy(frame, (offset, length) => {
    if (offset + length > frame.returnData.length) throw PAST_RETURN_DATA;
    return frame.returnData.subarray(offset, offset + length);
  });

const copyMemory: Run = (frame) =>
  copy(frame, (offset, length) => frame.view(frame.access(offset, length)));

const load: Run = (frame, { state, substate }) => {
  const [{ address }, slot] = [frame.message, frame.popHash()];
  frame.charge(substate.makeWarm(address, slot) ? COLD_SLOT_GAS : WARM_ACCESS_GAS);
  frame.pushBytes(state.storage(address, slot));
};

const store: Run = (frame, { state, substate }) => {
  if (frame.gas <= STIPEND_GAS) throw OUT_OF_GAS;
  const [{ address }, slot, value] = [frame.message, frame.popHash(), frame.popBytes()];
  const current = state.storage(address, slot);
  const { gas, refund } = priceOfStore(substate.original(address, slot, current), current, value);
  frame.charge(gas + (substate.makeWarm(address, slot) ? COLD_SLOT_GAS : 0));
  substate.refund += refund;
  state.setStorage(address, slot, value);
};

/** EIP-2200, with the amounts of EIP-2929 and EIP-3529. Zero has no bytes. */
function priceOfStore(
  original: Uint8Array,
  current: Uint8Array,
  value: Uint8Array,
): { gas: number; refund: number } {
  if (isSame(value, current)) return { gas: WARM_ACCESS_GAS, refund: 0 };
  const firstWriteGas = original.length === 0 ? SET_GAS : RESET_GAS;
  let refund = 0;
  if (original.length > 0 && value.length === 0) refund += CLEAR_REFUND;
  if (original.length > 0 && current.length === 0) refund -= CLEAR_REFUND;
  if (isSame(value, original)) refund += firstWriteGas - WARM_ACCESS_GAS;
  return { gas: isSame(current, original) ? firstWriteGas : WARM_ACCESS_GAS, refund };
}

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}

const loadTransient: Run = (frame, { substate }) => {
  frame.pushBytes(substate.loadTransient(frame.message.address, frame.popHash()));
};

const storeTransient: Run = (frame, { substate }) => {
  if (frame.message.isStatic) throw WRITE_PROTECTION;
  substate.storeTransient(frame.message.address, frame.popHash(), frame.popBytes());
};

function log(topicCount: number): HostInstruction {
  const run: Run = (frame, { substate }) => {
    const span = frame.popSpan();
    frame.charge(LOG_BYTE_GAS * span.length);
    const topics = Array.from({ length: topicCount }, () => frame.popHash());
    substate.logs.push({ address: frame.message.address, topics, data: frame.view(span).slice() });
  };
  return { ...metered(LOG_GAS * (1 + topicCount), 2 + topicCount, 0, run), writes: true };
}

function ending(fault?: typeof FAULT.REVERT): HostInstruction {
  return metered(0, 2, 0, (frame) => {
    const output = frame.view(frame.popSpan()).slice();
    return { fault, gasLeft: frame.gas, output };
  });
}

export const HOST_INSTRUCTIONS: readonly [number, HostInstruction][] = [
  [0x00, { gas: 0, inputs: 0, outputs: 0, run: (frame) => success(frame.gas) }], // STOP
  [0x1e, { ...unary(5, (word) => (word === 0n ? 256 : 256 - word.toString(2).length)), eip: 7939 }], // CLZ
  [0x30, reading((_, { message }) => message.address)], // ADDRESS
  [0x31, ofAccount(balanceOf)], // BALANCE
  [0x32, reading(({ context }) => context.origin)], // ORIGIN
  [0x33, reading((_, { message }) => message.caller)], // CALLER
  [0x34, reading((_, { message }) => message.value)], // CALLVALUE
  [0x37, copyOf((frame) => frame.view(frame.message.data))], // CALLDATACOPY
  [0x39, copyOf(({ program }) => program.code)], // CODECOPY
  [0x3a, reading(({ context }) => context.gasPrice)], // GASPRICE
  [0x3b, ofAccount((address, env) => env.codeOf(address).length)], // EXTCODESIZE
  [0x3c, metered(0, 4, 0, copyAccountCode)], // EXTCODECOPY
  [0x3d, reading((_, { returnData }) => returnData.length)], // RETURNDATASIZE
  [0x3e, metered(3, 3, 0, copyReturnData)], // RETURNDATACOPY
  [0x3f, ofAccount(codeHashOf)], // EXTCODEHASH
  [0x40, unary(20, blockHash)], // BLOCKHASH
  [0x41, reading(({ context }) => context.block.coinbase)], // COINBASE
  [0x42, reading(({ context }) => context.block.timestamp)], // TIMESTAMP
  [0x43, reading(({ context }) => context.block.number)], // NUMBER
  [0x44, reading(({ context }) => context.block.mixHash)], // PREVRANDAO
  [0x45, reading(({ context }) => context.block.gasLimit)], // GASLIMIT
  [0x46, reading(({ chainId }) => chainId)], // CHAINID
  [0x47, reading((env, { message }) => balanceOf(message.address, env), 5)], // SELFBALANCE
  [0x48, reading(({ context }) => context.block.baseFeePerGas)], // BASEFEE
  [0x49, unary(3, () => 0)], // BLOBHASH
  [0x4a, reading(({ context }) => context.block.blobBaseFee ?? BLOB_BASE_FEE)], // BLOBBASEFEE
  [0x54, metered(0, 1, 1, load)], // SLOAD
  [0x55, { ...metered(0, 2, 0, store), writes: true }], // SSTORE
  [0x5c, { gas: WARM_ACCESS_GAS, inputs: 1, outputs: 1, run: loadTransient }], // TLOAD
  [0x5d, { gas: WARM_ACCESS_GAS, inputs: 2, outputs: 0, run: storeTransient }], // TSTORE
  [0x5e, metered(3, 3, 0, copyMemory)], // MCOPY
  ...[0, 1, 2, 3, 4].map((topics): [number, HostInstruction] => [0xa0 + topics, log(topics)]),
  [0xf3, ending()], // RETURN
  [0xfd, ending(FAULT.REVERT)], // REVERT
];
