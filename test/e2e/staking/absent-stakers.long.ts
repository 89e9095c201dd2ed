import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encryptKeystoreJsonSync } from 'ethers';
import {
  doubleVote,
  JAILED,
  MIN_STAKE,
  proofOf,
  SLASHED,
} from '../../contracts/staking-support.js';
import { KEYS, NODES } from '../../support/contract-chain.js';
import { blockAt, blockNumber, freePorts } from '../../support/devnet.js';
import { until } from '../../support/wait.js';
import { PATIENCE_MS, startNetwork } from './network.js';

describe('on a version 1 network, six stakers that never start a node', function () {
  this.timeout(2 * PATIENCE_MS);
  let network, sixth;
  before(async () => (network = await startNetwork({ protocolVersion: 1 })));
  after(() => network?.stop());

  /** The sixth owner is account 15, in a keystore, and never sees its node's folder. */
  const asSixth = (line) =>
    network.dexon(undefined, `${line} --keystore owner.json --keystore-password-file password`);

  it('join four live validators, are never elected, and are jailed, as blocks keep coming', async () => {
    const { cwd, staking, url } = network;
    const { crsSet: founders } = await network.epoch(0);
    const { address, privateKey } = network.wallet(15);
    const keystore = encryptKeystoreJsonSync({ address, privateKey }, 'pass word', {
      scrypt: { N: 1024 },
    });
    writeFileSync(join(cwd, 'owner.json'), `\uFEFF${keystore}`, 'utf16le');
    writeFileSync(join(cwd, 'password'), 'pass word\r\n');
    const init = `init --datadir absent --genesis .devnet/genesis.json --owner ${address}`;
    const printed = await network.dexon(undefined, init).succeeds();
    const [registration] = /dexon-node-1:\w+/.exec(printed);
    sixth = /Address +(\w+)/.exec(printed)[1];

    const stake = `stake --registration ${registration} --amount`;
    await network.dexon(14, `${stake} 1000`).fails(/the registration is for owner 0x/);
    await asSixth(`${stake} 999.5`).fails(/under the minimum of 1000 DXN; it needs 0.5 DXN more/);
    await asSixth(`${stake} 1000`).succeeds();
    const registering = KEYS.slice(0, 5).map(async (keys, index) => {
      const owner = network.wallet(10 + index);
      const proof = proofOf(keys, owner.address);
      await (
        await staking.connect(owner).register(proof, { value: MIN_STAKE, gasLimit: 600_000 })
      ).wait();
    });
    await Promise.all(registering);

    const absent = [...NODES.slice(0, 5), sixth];
    const areJailed = async () =>
      (await Promise.all(absent.map((node) => staking.getNode(node)))).every(
        ({ status }) => status === JAILED,
      );
    await until('all six are in jail', areJailed, PATIENCE_MS);
    const sizes = [];
    for (let number = Number(await staking.epoch()); number >= 0; number--) {
      const { nodes, crsSet, notarySets } = await network.epoch(number);
      for (const set of [crsSet, ...notarySets])
        assert.deepEqual(set.toSorted(), founders.toSorted());
      sizes.push(nodes.length);
    }
    assert(sizes.includes(10), `the node set had ${sizes} members`);
    await blockAt(url, (await blockNumber(url)) + 2);
  });

  it('can be unjailed, or slashed for signing twice', async () => {
    const status = await network.dexon(undefined, `stake-status --node ${sixth}`).succeeds();
    assert.match(status, /^Status +jailed for missing roll calls/m);
    assert.match(
      await asSixth(`unjail --node ${sixth}`).succeeds(),
      /is back\.\n.* can be elected for/,
    );
    const { staking, provider } = network;
    const { hash } = await provider.getBlock(0);
    const { first, second } = doubleVote(KEYS[0], { epoch: Number(await staking.epoch()) }, hash);
    await (await staking.connect(network.wallet(19)).slash(first, second)).wait();
    assert.equal((await staking.getNode(NODES[0])).status, SLASHED);
  });

  it('see who could run version 2 when it is proposed', async () => {
    const proposed = await network
      .dexon(0, 'propose --datadir .devnet/node-0 --protocol-version 2')
      .succeeds();
    assert.match(proposed, /4 of \d validators can run version 2\./);
  });

  it('are told what is needed when a command cannot work, and pay nothing for it', async () => {
    const { dexon, cwd, provider } = network;
    await dexon(undefined, 'stake --datadir absent --amount 1').fails(
      /give --keystore FILE, or set/,
    );
    await dexon(16, 'stake --datadir absent --amount 1000').fails(/is already registered, as node/);
    await dexon(16, 'stake --datadir absent --amount 2000000').fails(
      /has 1000000 DXN, and needs 2000000/,
    );
    await dexon(16, 'unstake --datadir absent').fails(/belongs to 0x\w+; use that account's key/);
    await dexon(16, 'delegate --datadir absent --amount 1').fails(
      /runs protocol version 1, which has no/,
    );
    await dexon(16, 'claim').fails(/name the node with --datadir DIR or --node ADDRESS/);
    const nobody = `http://127.0.0.1:${await freePorts(1)}`;
    await dexon(16, `claim --datadir absent --rpc ${nobody}`).fails(/no node answers at/);
    await network
      .shell('npx dexon devnet --datadir other --validators 1 --port 0 --init-only')
      .succeeds();
    await dexon(16, 'stake --datadir other/node-0 --amount 1000').fails(/serves another network/);
    writeFileSync(join(cwd, 'password'), 'another');
    await asSixth('claim --datadir absent').fails(/the password does not open owner.json/);
    assert.equal(await provider.getTransactionCount(network.wallet(16).address), 0);
  });
});
