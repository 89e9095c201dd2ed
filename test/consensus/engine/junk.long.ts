import assert from 'node:assert/strict';
import { ALLOWANCE_BYTES, FORGIVEN_BYTES_PER_MS } from '../../../src/consensus/host/allowances.js';
import { ACCOUNTS, ContractWorld } from '../../sim/contract-world.js';
import { CHAIN_ID } from '../../sim/world.js';
import { Signer } from '../../support/signer.js';
import { allowancesAt, bytesOrderedBy, garbage, leave, packJunk } from './junk.js';

const LEFT_BYTES = 20_000;
/** Of a signed transaction, beside its data. */
const ENVELOPE_BYTES = 130;
const [payer, mallory] = ACCOUNTS.slice(10);

const signed = (signer, fields) => (bytes: number, serial: number) => {
  const data = garbage(bytes - ENVELOPE_BYTES, serial);
  return signer.sign({ nonce: 1, data, gas: 21_000 + 40 * bytes, ...fields }).raw;
};

const KINDS = {
  garbage,
  'transactions that cannot pay': signed(Signer.named('a pauper', CHAIN_ID), { nonce: 0 }),
  'transactions that never reach their nonce': signed(mallory, { nonce: 7 }),
  'transactions whose nonce is spent': signed(mallory, { nonce: 0 }),
  'transactions under the base fee': signed(mallory, { feeCap: 1n, tip: 0n }),
};

describe('a faulty notary, with the real executor and contracts', function () {
  this.timeout(900_000);

  it('gets no more junk stored than its allowance, in any disguise, and a new node replays it', () =>
    ContractWorld.run(2, {}, async (world) => {
      await world.scheduler.settle();
      const [honest, resyncing, , faulty] = world.start().nodes;
      const pay = async (signer) => assert(await world.outcomeOf(world.submit(honest, signer)));
      await pay(mallory);

      let make;
      packJunk(faulty, { make: (bytes, serial) => make(bytes, serial) });
      for (const [kind, maker] of Object.entries(KINDS)) {
        make = maker;
        leave(world, faulty, LEFT_BYTES);
        const [first, startMs] = [world.checks.chain.length, world.scheduler.nowMs];
        const stored = () => bytesOrderedBy(world, faulty, first);
        while (stored() < 0.9 * LEFT_BYTES) await pay(payer);
        for (let payment = 0; payment < 10; payment++) await pay(payer);
        const forgiven = ((world.scheduler.nowMs - startMs) * FORGIVEN_BYTES_PER_MS) / 4;
        assert(stored() <= LEFT_BYTES + forgiven, `${kind}: ${stored()} bytes`);
      }

      assert(world.checks.epochs.length > 2, 'the debt outlasts epochs');
      const left = allowancesAt(honest).leftFor(honest.endpoint.address);
      assert(
        left > ALLOWANCE_BYTES - 5000,
        'honest leaders pay for no roll call or key generation',
      );
      resyncing.deleteChain();
      await world.scheduler.settle();
      assert(await world.start().run(60_000, () => world.hasReached(honest.chain.number)));
    }));
});
