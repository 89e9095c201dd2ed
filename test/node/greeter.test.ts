import assert from 'node:assert/strict';
import { PROTOCOL_VERSION } from '../../src/consensus/model/rules.js';
import { decodeTree, encodeTree } from '../../src/encoding/rlp-tree.js';
import { encode } from '../../src/encoding/codec.js';
import { Greeter } from '../../src/node/peers/greeter.js';
import { GREETING, greetingCodec } from '../../src/node/peers/greeting.js';
import { systemTimers } from '../../src/node/system-timers.js';
import { closePeers, connected, startPeer } from '../network/transports.js';
import { until } from '../support/wait.js';

async function startGreeter(options = {}, runId = '01') {
  const peer = await startPeer(options);
  const report = {
    id: `0x${runId.repeat(16)}`,
    markMs: 5,
    isSigning: true,
    signature: new Uint8Array(65),
  };
  const told = [];
  const greeter = new Greeter({
    transport: peer.transport,
    timers: systemTimers,
    isValidator: () => false,
    report: () => report,
    onAnswer: (_peer, _sent, otherRuns) => told.push(...otherRuns),
  });
  await greeter.start();
  return { ...peer, greeter, report, told };
}

describe('greetings', function () {
  this.timeout(60_000);
  afterEach(closePeers);

  it('tell the version of this release, of the first, and of one that says more', async () => {
    const hub = await startGreeter();
    const peers = hub.transport.multiaddrs();
    const others = [
      await startGreeter({ peers }),
      await startPeer({ peers }),
      await startPeer({ peers }),
    ];
    const greeting = encode(greetingCodec, { version: 7, wallMs: 0, otherRuns: [] });
    await others[2].transport.serve(GREETING, () => encodeTree([...decodeTree(greeting), []]));
    for (const other of others) {
      await connected(hub, other);
      await hub.greeter.greet(other.address);
    }
    const versions = others.map(({ address }) => hub.greeter.noteOf(address).version);
    assert.deepEqual(versions, [PROTOCOL_VERSION, 1, 7]);
  });

  it('tell two processes with one key of each other, and then both hear their peer', async () => {
    const hub = await startGreeter();
    const peers = hub.transport.multiaddrs();
    const first = await startGreeter({ peers });
    await connected(hub, first);
    const second = await startGreeter({ peers, keys: first.keys }, '02');
    await until('both hear', async () => {
      for (const { greeter } of [first, second]) await greeter.greet(hub.address);
      hub.transport.send(first.address, Uint8Array.of(1));
      return [first, second].every(({ received, told }) => received.length && told.length);
    });
    assert.deepEqual([first.told[0], second.told[0]], [second.report, first.report]);
  });
});
