/** The instructions that open a frame, and SELFDESTRUCT. */
import { keccak256, keccakHex } from '../../crypto/hash.js';
import { fromHex, type Address } from '../../encoding/hex.js';
import { rlpHex, rlpList, rlpUint } from '../../encoding/rlp-writer.js';
import { EMPTY_ACCOUNT, isEmpty } from '../../storage/account.js';
import { delegateOf, RESERVED_BYTE } from './delegation.js';
import { WARM_ACCESS_GAS, type Environment, type HostInstruction } from './environment.js';
import { Halt, type Frame } from './frame.js';
import { STIPEND_GAS, wordsIn, WRITE_PROTECTION } from './host-instructions.js';
import { FAULT, NO_OUTPUT, success, type CallKind, type Message, type Result } from './message.js';

const MAX_DEPTH = 1024;
const VALUE_GAS = 9000;
const NEW_ACCOUNT_GAS = 25_000;
const CREATE_GAS = 32_000;
const INITCODE_WORD_GAS = 2;
const HASH_WORD_GAS = 6;
const SELFDESTRUCT_GAS = 5000;
const MAX_INITCODE_BYTES = 49_152;
export const MAX_NONCE = 2n ** 64n - 1n;

const INITCODE_TOO_LARGE = new Halt(FAULT.INITCODE_SIZE_VIOLATION);

export function createdAddress(creator: Address, nonce: bigint): Address {
  return addressOfHash(rlpList([rlpHex(creator), rlpUint(nonce)]));
}

function addressOfHash(...parts: Uint8Array[]): Address {
  return `0x${keccakHex(...parts).slice(-40)}`;
}

/** EIP-150: a frame keeps a 64th of its gas. */
function takeGas(frame: Frame, wanted = Infinity): number {
  const gas = Math.min(wanted, frame.gas - Math.floor(frame.gas / 64));
  frame.charge(gas);
  return gas;
}

function canOpenFrame({ message }: Frame, { state }: Environment, value: bigint): boolean {
  return message.depth < MAX_DEPTH && value <= (state.account(message.address)?.balance ?? 0n);
}

function refusal(gas: number): Result {
  return { fault: FAULT.INSUFFICIENT_BALANCE, gasLeft: gas, output: NO_OUTPUT };
}

function newAccountGas({ state }: Environment, address: Address, value: bigint): number {
  return value > 0n && isEmpty(state.account(address) ?? EMPTY_ACCOUNT) ? NEW_ACCOUNT_GAS : 0;
}

function call(kind: CallKind): HostInstruction {
  const takesValue = kind === 'CALL' || kind === 'CALLCODE';

  function run(frame: Frame, environment: Environment): Message | undefined {
    const { message: parent } = frame;
    const [wantedGas, target] = [frame.popNumber(), frame.popAddress()];
    const value = takesValue ? frame.popBigInt() : 0n;
    if (kind === 'CALL' && parent.isStatic && value > 0n) throw WRITE_PROTECTION;
    const [data, destination] = [frame.popSpan(), frame.popSpan()];
    frame.charge(environment.accessGas(target));
    const delegate = delegateOf(environment.codeOf(target));
    if (delegate) frame.charge(environment.accessGas(delegate));
    if (value > 0n) frame.charge(VALUE_GAS);
    if (kind === 'CALL') frame.charge(newAccountGas(environment, target, value));

    const gas = takeGas(frame, wantedGas) + (value > 0n ? STIPEND_GAS : 0);
    function reply({ fault, gasLeft, output }: Result): void {
      frame.gas += gasLeft;
      frame.returnData = output;
      if (destination.length > 0)
        frame.view(destination).set(output.subarray(0, destination.length));
      frame.pushNumber(fault ? 0 : 1);
    }
    if (!canOpenFrame(frame, environment, value)) {
      reply(refusal(gas));
      return undefined;
    }
    return {
      kind,
      code: target,
      caller: kind === 'DELEGATECALL' ? parent.caller : parent.address,
      address: kind === 'CALL' || kind === 'STATICCALL' ? target : parent.address,
      value: kind === 'DELEGATECALL' ? parent.value : value,
      data,
      gas,
      depth: parent.depth + 1,
      isStatic: parent.isStatic || kind === 'STATICCALL',
      free: frame.end,
      reply,
    };
  }
  return { gas: 0, inputs: takesValue ? 7 : 6, outputs: 1, isMetered: true, run };
}

function create(kind: 'CREATE' | 'CREATE2'): HostInstruction {
  const isSalted = kind === 'CREATE2';

  function run(frame: Frame, environment: Environment): Message | undefined {
    const { address: caller, depth, isStatic } = frame.message;
    if (isStatic) throw WRITE_PROTECTION;
    const [value, span] = [frame.popBigInt(), frame.popSpan()];
    const salt = isSalted ? fromHex(frame.popHash()) : undefined;
    frame.charge((INITCODE_WORD_GAS + (salt ? HASH_WORD_GAS : 0)) * wordsIn(span.length));
    if (span.length > MAX_INITCODE_BYTES) throw INITCODE_TOO_LARGE;

    const initCode = frame.view(span);
    // The library takes this for EOF code and does not try it, unlike Ethereum. The return data stays.
    if (initCode[0] === RESERVED_BYTE && initCode[1] === 0) {
      frame.pushHex('0x');
      return undefined;
    }
    const { nonce, balance } = environment.state.account(caller) ?? EMPTY_ACCOUNT;
    const address = salt
      ? addressOfHash(Uint8Array.of(0xff), fromHex(caller), salt, keccak256(initCode))
      : createdAddress(caller, nonce);
    const gas = takeGas(frame);
    function reply({ fault, gasLeft, output }: Result): void {
      frame.gas += gasLeft;
      frame.returnData = fault ? output : NO_OUTPUT;
      frame.pushHex(fault ? '0x' : address);
    }
    if (!canOpenFrame(frame, environment, value) || nonce >= MAX_NONCE) {
      reply(refusal(gas));
      return undefined;
    }
    environment.state.setFunds(caller, nonce + 1n, balance);
    environment.substate.makeWarm(address);
    const data = { start: span.start, length: 0 };
    return {
      kind,
      code: initCode,
      caller,
      address,
      value,
      data,
      gas,
      depth: depth + 1,
      isStatic,
      free: frame.end,
      reply,
    };
  }
  return { gas: CREATE_GAS, inputs: isSalted ? 4 : 3, outputs: 1, isMetered: true, run };
}

function selfDestruct(frame: Frame, environment: Environment): Result {
  const { state, substate } = environment;
  const [{ address }, heir] = [frame.message, frame.popAddress()];
  const { nonce, balance } = state.account(address) ?? EMPTY_ACCOUNT;
  // Unlike a call, it pays nothing for a warm account.
  const accessGas = environment.accessGas(heir);
  frame.charge(
    (accessGas === WARM_ACCESS_GAS ? 0 : accessGas) + newAccountGas(environment, heir, balance),
  );
  environment.context.observer?.selfDestruct(address, heir, balance);
  environment.transfer(address, heir, balance);
  // What a destroyed contract leaves to itself is burned.
  if (substate.destroy(address)) state.setFunds(address, nonce, 0n);
  return success(frame.gas);
}

export const CALL_INSTRUCTIONS: readonly [number, HostInstruction][] = [
  [0xf0, create('CREATE')],
  [0xf1, call('CALL')],
  [0xf2, call('CALLCODE')],
  [0xf4, call('DELEGATECALL')],
  [0xf5, create('CREATE2')],
  [0xfa, call('STATICCALL')],
  [
    0xff,
    {
      gas: SELFDESTRUCT_GAS,
      inputs: 1,
      outputs: 0,
      isMetered: true,
      writes: true,
      run: selfDestruct,
    },
  ],
];
