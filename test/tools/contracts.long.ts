import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { AbiCoder, Contract, MaxUint256, parseEther, Signature, ZeroAddress } from 'ethers';
import { PROBE } from '../support/probe.js';
import { compileSolidity } from '../support/solidity.js';
import { call, deploy, mined, newWallet, provider } from './network.js';

const require = createRequire(import.meta.url);
const PAYEE = `0x${'ab'.repeat(20)}`;

describe('well-known contracts', () => {
  let wallet, built, token;

  before(async () => {
    built = compileSolidity(new URL('Tokens.sol', import.meta.url));
    token = await deploy((wallet = newWallet()), built.Token);
  });

  it("OpenZeppelin's ERC-20 transfers, and takes a permit", async () => {
    await mined(token.transfer(PAYEE, 5));
    const spender = newWallet();
    const domain = { name: 'Token', version: '1', chainId: 23737, verifyingContract: token.target };
    const permit = {
      owner: wallet.address,
      spender: spender.address,
      value: 7,
      nonce: 0,
      deadline: MaxUint256,
    };
    const Permit = Object.entries(permit).map(([name, value]) => {
      return { name, type: typeof value === 'string' ? 'address' : 'uint256' };
    });
    const { v, r, s } = Signature.from(await wallet.signTypedData(domain, { Permit }, permit));
    const spending = token.connect(spender);
    await mined(spending.permit(wallet, spender, 7, MaxUint256, v, r, s));
    await mined(spending.transferFrom(wallet, PAYEE, 7));
    assert.equal(await token.balanceOf(PAYEE), 12n);
    await assert.rejects(
      spending.transferFrom.staticCall(wallet, PAYEE, 1),
      ({ revert }) => revert.name === 'ERC20InsufficientAllowance',
    );
  });

  it('a proxy is upgraded, and keeps its state', async () => {
    const first = await deploy(wallet, built.Counter);
    const add = first.interface.encodeFunctionData('add');
    const counter = first.attach((await deploy(wallet, built.ERC1967Proxy, first, add)).target);
    await mined(counter.upgradeToAndCall(await deploy(wallet, built.FasterCounter), '0x'));
    await mined(counter.add());
    assert.equal(await counter.count(), 11n);
  });

  it('Uniswap V2 swaps at its own price', async () => {
    const uniswap = (path) => require(`@uniswap/${path}.json`);
    const weth = await deploy(wallet, uniswap('v2-periphery/build/WETH9'));
    const factory = await deploy(wallet, uniswap('v2-core/build/UniswapV2Factory'), wallet);
    const router = await deploy(
      wallet,
      uniswap('v2-periphery/build/UniswapV2Router02'),
      factory,
      weth,
    );
    const [tokens, coins, paid] = ['1000', '10', '1'].map(parseEther);
    const deadline = (await provider.getBlock('latest'))!.timestamp + 600;
    await mined(token.approve(router, tokens));
    await mined(router.addLiquidityETH(token, tokens, 0, 0, wallet, deadline, { value: coins }));
    const buyer = `0x${'cd'.repeat(20)}`;
    await mined(router.swapExactETHForTokens(0, [weth, token], buyer, deadline, { value: paid }));
    const bought = (paid * 997n * tokens) / (coins * 1000n + paid * 997n);
    assert.equal(await token.balanceOf(buyer), bought);
  });

  it('an account delegates by EIP-7702, runs a batch, and takes the delegation back', async () => {
    const { target: address } = await deploy(wallet, built.BatchAccount);
    const authorize = async (address) => [
      await wallet.authorize({ address, nonce: (await wallet.getNonce()) + 1 }),
    ];
    const payee = `0x${'ef'.repeat(20)}`;
    const calls = [
      [payee, 3, '0x'],
      [token.target, 0, token.interface.encodeFunctionData('transfer', [payee, 4])],
    ];
    const batch = AbiCoder.defaultAbiCoder().encode(['(address,uint256,bytes)[]'], [calls]);
    const account = new Contract(wallet.address, built.BatchAccount.abi, wallet);
    const authorizationList = await authorize(address);
    await mined(account.execute('0x01'.padEnd(66, '0'), batch, { type: 4, authorizationList }));
    assert.deepEqual([await provider.getBalance(payee), await token.balanceOf(payee)], [3n, 4n]);
    assert.equal(await provider.getCode(wallet), `0xef0100${address.slice(2).toLowerCase()}`);
    const revocation = { to: payee, type: 4, authorizationList: await authorize(ZeroAddress) };
    await mined(wallet.sendTransaction(revocation));
    assert.equal(await provider.getCode(wallet), '0x');
  });

  it('transactions go on while calls burn gas without end', async () => {
    const payment = await wallet.populateTransaction({ to: PAYEE, gasLimit: 21_000 });
    let isBurning = true;
    async function burn() {
      const endless = { data: '0x5b5f56' };
      const endings = /out of gas|execution aborted|too many costly calls/;
      while (isBurning) await assert.rejects(call('eth_call', endless), endings);
    }
    async function pay() {
      for (let sent = 0; sent < 10; sent++) {
        const raw = await wallet.signTransaction({ ...payment, nonce: payment.nonce + sent });
        assert.equal((await call('eth_sendRawTransactionSync', raw)).status, '0x1');
      }
    }
    await Promise.all([burn(), burn(), pay().finally(() => (isBurning = false))]);
  });

  it('a coin flip sent 200 times with the bare estimate never runs out of gas', async function () {
    this.timeout(600_000);
    const players = Array.from({ length: 4 }, newWallet);
    const flip = await (await deploy(players[0], PROBE)).flip.populateTransaction();
    const outcomes = { heads: 0, tails: 0 };
    async function play(player) {
      const fields = await player.populateTransaction(flip);
      for (let round = 0; round < 200 / players.length; round++) {
        const gasLimit = await call('eth_estimateGas', { ...flip, from: player.address });
        const raw = await player.signTransaction({
          ...fields,
          gasLimit,
          nonce: fields.nonce + round,
        });
        const { status, logs } = await call('eth_sendRawTransactionSync', raw);
        assert.equal(status, '0x1');
        outcomes[logs.length > 0 ? 'heads' : 'tails']++;
      }
    }
    await Promise.all(players.map(play));
    assert.ok(outcomes.heads >= 20 && outcomes.tails >= 20, JSON.stringify(outcomes));
  });
});
