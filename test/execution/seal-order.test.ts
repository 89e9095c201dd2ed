import assert from 'node:assert/strict';
import { concat, keccak256, toUtf8Bytes } from 'ethers';
import { CallbackChain, SIGNERS } from '../support/callback-chain.js';

describe('the order inside a block', () => {
  let net;
  afterEach(() => net.chain.close());
  const hashes = (transactions) => transactions.map(({ hash }) => hash);

  it("is the delivery's under version 1", async () => {
    net = await CallbackChain.open({ protocolVersion: 1 });
    const sent = [...SIGNERS, ...SIGNERS].map((signer) => net.sign({}, signer));
    assert.deepEqual((await net.mine(...sent)).executed, hashes(sent));
  });

  it("follows each sender's draw from the seal, and then its nonces", async () => {
    net = await CallbackChain.open();
    const sent = SIGNERS.map((signer) => [net.sign({}, signer), net.sign({}, signer)]);
    const { signature } = net.chain.job().seal;
    const draws = SIGNERS.map(({ address }) =>
      keccak256(concat([toUtf8Bytes('order'), signature, address])),
    );
    const expected = draws.toSorted().flatMap((draw) => sent[draws.indexOf(draw)]);
    assert.deepEqual((await net.mine(...sent.flat().reverse())).executed, hashes(expected));
  });

  it('puts the carry-over queue first', async () => {
    net = await CallbackChain.open();
    const [early, late] = [0, 1].map(() => net.sign({ gas: 30_000_000 }));
    assert.deepEqual((await net.mine(late, early)).executed, [early.hash]);
    const others = SIGNERS.slice(1).map((signer) => net.sign({}, signer));
    assert.equal((await net.mine(...others)).executed[0], late.hash);
  });

  it('gives a leader nothing for packing its own first, with the higher tip', async () => {
    net = await CallbackChain.open();
    let firsts = 0;
    for (let pair = 0; pair < 400; pair++) {
      const own = net.sign({ tip: 10n ** 10n });
      const { executed } = await net.mine(own, net.sign({ tip: 0n }, SIGNERS[1]));
      if (executed[0] === own.hash) firsts++;
    }
    // Three standard deviations. The seals here are the same in every run.
    assert(Math.abs(firsts - 200) <= 30, `${firsts} of 400`);
  });
});
