/** Refusals of the smaller contracts that their main tests never run into. */
import assert from 'node:assert/strict';
import { Common, Hardfork, Mainnet } from '@ethereumjs/common';
import { createEVM } from '@ethereumjs/evm';
import { getBytes, Interface } from 'ethers';
import { statementBytes } from '../../src/consensus/model/statement.js';
import { blsSign } from '../../src/crypto/bls.js';
import { SLOT } from '../../src/system/callback-queue.js';
import { blsKeyArgument, blsSignatureArgument } from '../../src/system/contract-arguments.js';
import { CALLBACK_SENDER } from '../../src/transaction/callback-sender.js';
import { artifactOf, ContractChain, DXN, GOVERNANCE, OWNERS } from '../support/contract-chain.js';
import { GENESIS_HASH, KEYS, RANDOMNESS, reverts } from '../support/contract-chain.js';

const [ALICE] = OWNERS;
/** A contract with no way to receive coins. */
const REFUSER = GOVERNANCE.address;

function sealOf(epoch) {
  const statement = statementBytes(GENESIS_HASH, { kind: 'seal', epoch, value: GENESIS_HASH });
  const message = Buffer.concat([statement, new Uint8Array(40)]);
  return [message, blsSignatureArgument(blsSign(KEYS[0].blsSecretKey, message))];
}

describe('refusals', () => {
  let chain;
  before(async () => {
    chain = await ContractChain.start();
    chain.state.setFunds(REFUSER, 0n, 2n ** 200n);
  });
  const test = (title, body) => it(title, () => chain.sandbox(body));
  const request = (from, gasLimit, value = 0n) =>
    chain.send(from, RANDOMNESS, 'requestWithCallback', [gasLimit], { value });

  test('Governance has no proposal 0', () =>
    reverts(chain.read(GOVERNANCE, 'getProposal', 0), 'UnknownProposal'));

  test('Randomness takes no request with more gas or more coins than it can record', async () => {
    await reverts(request(ALICE, 2_000_001), 'GasLimitTooHigh');
    await reverts(request(REFUSER, 1, 2n ** 192n), 'FeeTooHigh');
  });

  test('Randomness runs a callback only for the network, and only once', async () => {
    const [requestId] = (await request(ALICE, 1)).outputs;
    const callBack = (from) => chain.send(from, RANDOMNESS, 'callBack', [requestId]);
    chain.nextBlock();
    await reverts(callBack(ALICE), 'OnlyCallbackSender');
    await callBack(CALLBACK_SENDER);
    await reverts(callBack(CALLBACK_SENDER), 'NoCallbackWaiting');
  });

  test('Randomness settles nothing in block 1, which would make every unknown request ready', async () => {
    chain.number = 1;
    await chain.send(ALICE, RANDOMNESS, 'beginBlock');
    assert.equal(await chain.read(RANDOMNESS, 'ready', 99), false);
  });

  test('SealVerifier knows no epoch before its first', async () => {
    const key = blsKeyArgument(KEYS[0].identity.blsPublicKey);
    const verifier = await chain.deploy(artifactOf('SealVerifier'), GENESIS_HASH, 5, key);
    await reverts(chain.read(verifier, 'verify', ...sealOf(4)), 'UnknownEpoch', 4n);
  });

  it('SealVerifier names the precompile that an older chain lacks', async () => {
    const { abi, bytecode } = artifactOf('SealVerifier');
    const verifier = new Interface(abi);
    const key = blsKeyArgument(KEYS[0].identity.blsPublicKey);
    const common = new Common({ chain: Mainnet, hardfork: Hardfork.Cancun });
    const evm = await createEVM({ common });
    const { createdAddress } = await evm.runCall({
      data: getBytes(bytecode + verifier.encodeDeploy([GENESIS_HASH, 4, key]).slice(2)),
    });
    const { execResult } = await evm.runCall({
      to: createdAddress,
      data: getBytes(verifier.encodeFunctionData('verify', sealOf(4))),
    });
    const { name, args } = verifier.parseError(execResult.returnValue);
    assert.deepEqual([name, BigInt(args[0])], ['PrecompileFailed', 0x11n]);
  });

  test('CoinToss gives each player one toss', async () => {
    const coin = await chain.deploy(artifactOf('examples/CoinToss'));
    await chain.send(ALICE, coin, 'toss');
    await reverts(chain.send(ALICE, coin, 'toss'), 'Error', 'one toss each');
  });

  test('Dice tells a player who sends too little what to send', async () => {
    chain.system.setStorage(RANDOMNESS.address, SLOT.nextBaseFee, 1n);
    const dice = await chain.deploy(artifactOf('examples/Dice'));
    const value = (await chain.read(dice, 'fee')) - 1n;
    await reverts(chain.send(ALICE, dice, 'roll', [], { value }), 'Error', 'send at least fee()');
  });

  test('Dice keeps no change that it could not return', async () => {
    const dice = await chain.deploy(artifactOf('examples/Dice'));
    const roll = chain.send(REFUSER, dice, 'roll', [], { value: DXN });
    await reverts(roll, 'Error', 'the change was refused');
  });

  test('Lottery sells at its price, draws only with a ticket, and keeps a refused prize', async () => {
    const lottery = await chain.deploy(artifactOf('examples/Lottery'), DXN, 1, 0);
    const call = (name, value = 0n) => chain.send(REFUSER, lottery, name, [], { value });
    await reverts(call('close'), 'Error', 'the sale is still on');
    await reverts(call('buy', DXN - 1n), 'Error', 'send the price of one ticket');
    await call('buy', DXN);
    chain.nextBlock();
    await reverts(call('collect'), 'Error', 'the payment was refused');
  });
});
