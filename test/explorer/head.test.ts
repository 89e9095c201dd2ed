import assert from 'node:assert/strict';
import { numberToHex } from 'viem';
import { Interface } from 'ethers';
import { describeHead } from '../../src/explorer/head.js';
import { stakingAbi } from '../../src/system/abis.js';
import { STAKING_ADDRESS } from '../../src/system/addresses.js';
import { startSealedChain } from '../light/sealed-chain.js';
import { rpc } from '../support/devnet.js';

describe('the block that a page reads at', () => {
  it("has the contracts' epoch and every validator, even while an epoch hands over", async () => {
    const { store, url, addBlock, close } = await startSealedChain(0);
    const call = {
      to: STAKING_ADDRESS,
      data: new Interface(stakingAbi).encodeFunctionData('epoch'),
    };
    let handOvers = 0;
    try {
      while (store.head().epoch === 0) {
        await addBlock();
        const [{ number }, ledger] = [store.extent(), store.ledger()];
        const { epoch, roster } = describeHead(store, { number, ledger });
        assert.equal(epoch, Number(await rpc(url, 'eth_call', call, numberToHex(number))));
        assert.equal(roster.length, 4);
        if (ledger.epoch.number !== epoch) handOvers++;
      }
      assert.equal(handOvers, 1);
    } finally {
      await close();
    }
  });
});
