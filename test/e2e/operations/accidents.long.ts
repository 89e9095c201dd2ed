import assert from 'node:assert/strict';
import { join } from 'node:path';
import { PROTOCOL_VERSION } from '../../../src/consensus/model/rules.js';
import { dexon, killPrograms } from '../../support/cli.js';
import {
  blockAt,
  blockNumber,
  freePorts,
  rpc,
  scratchFolder,
  startTestDevnet,
} from '../../support/devnet.js';
import { until } from '../../support/wait.js';
import {
  copyOf,
  holdIs,
  metricAt,
  OTHER_PORTS,
  readyAt,
  runNode,
  shiftedClock,
  statusAt,
} from './nodes.js';

const advances = async (url, blocks = 2) => blockAt(url, (await blockNumber(url)) + blocks);

describe('accidents on a network of four', function () {
  this.timeout(400_000);
  let devnet, victim;
  before(async () => {
    devnet = await startTestDevnet({ chains: 2, epochSeconds: 3600 });
    victim = devnet.validators[3];
  });
  afterEach(killPrograms);
  after(() => devnet?.stop());

  it('start with each validator knowing the others’ versions', async () => {
    const versions = async () => {
      const { validators } = (await statusAt(victim.rpcUrl)).protocol;
      return validators.map(({ highest }) => highest);
    };
    await until('all have greeted', async () => !(await versions()).includes(null));
    assert.deepEqual(await versions(), Array(4).fill(PROTOCOL_VERSION));
    assert.match(
      await dexon(['status', '--datadir', victim.datadir]).succeeds(),
      new RegExp(`^Validators +4 run up to version ${PROTOCOL_VERSION}$`, 'm'),
    );
  });

  it('get nobody slashed: a copied key, a lost disk, and two starts at once', async () => {
    await holdIs(victim.rpcUrl, null);
    const copy = copyOf(victim.datadir, 'keys/node.json');
    const second = await runNode(copy, OTHER_PORTS);
    await second.prints(/signs nothing: another process is using this node's key/);
    await advances(second.url, 3);
    assert.equal(await metricAt(second.url, 'dexon_signing'), 0);
    assert.equal((await statusAt(victim.rpcUrl)).signing.hold, null);

    // The first machine is gone for good, with its vote log. The second takes over by itself.
    await victim.kill();
    await second.prints(/signing from now on/);
    devnet.validators[2].pause();
    await advances(devnet.rpcUrl, 4);
    devnet.validators[2].resume();
    assert.equal(await second.interrupt(), 0);
    assert.match(second.stderr, /node stopping cause=SIGINT\n.* node stopped\n$/);

    const third = copyOf(copy, 'keys', 'chain');
    const twins = await Promise.all([runNode(copy, OTHER_PORTS), runNode(third, OTHER_PORTS)]);
    const holds = () =>
      Promise.all(twins.map(async ({ url }) => (await statusAt(url)).signing.hold));
    await until('one gives way', async () => (await holds()).includes('keyInUse'));
    await advances(devnet.rpcUrl, 5);
    const report = await dexon(['status', '--rpc', twins[0].url, '--json']).succeeds();
    assert.equal(JSON.parse(report).stakeStatus, 'active');
    const { address } = await statusAt(twins[0].url);
    const stake = await dexon([
      'stake-status',
      '--rpc',
      devnet.rpcUrl,
      '--node',
      address,
    ]).succeeds();
    assert.doesNotMatch(stake, /slashed/i);
  });

  it('include a slow clock, which the log, the status, /ready and a metric name', async () => {
    const node = await runNode(victim.datadir, shiftedClock(-60_000));
    const fault = /this machine's clock is (59|60|61) s behind its peers' clocks/;
    await node.prints(fault);
    assert.match((await readyAt(node.url)).reason, fault);
    assert.match(await dexon(['status', '--datadir', victim.datadir]).succeeds(), fault);
    assert(Math.abs((await metricAt(node.url, 'dexon_clock_offset_seconds')) + 60) < 1);
    assert.deepEqual(await readyAt(devnet.rpcUrl), { ready: true });
  });

  it('leave a node that has heard from nobody saying that it is syncing', async () => {
    const nobody = `/ip4/127.0.0.1/tcp/${await freePorts(1)}`;
    const flags = [...OTHER_PORTS.flags, '--peer', nobody];
    const node = await runNode(copyOf(victim.datadir, 'keys/node.json'), { flags });
    assert.equal((await rpc(node.url, 'eth_syncing')).currentBlock, '0x0');
    await node.prints(/signs nothing: its vote log was missing/);
  });
});

describe('the clock of a devnet of one', function () {
  this.timeout(200_000);
  afterEach(killPrograms);

  it('is waited for until the genesis time, and named when it jumps ahead and back', async () => {
    const root = scratchFolder();
    const flags = ['--validators', 1, '--port', await freePorts(1), '--init-only'];
    await dexon(['devnet', '--datadir', root, ...flags]).succeeds();
    const datadir = join(root, 'node-0');
    const clock = shiftedClock(-3_600_000);
    const node = await runNode(datadir, clock);
    await node.prints(/signs nothing: the network starts at \S+Z, in 59 min/);
    assert.match((await readyAt(node.url)).reason, /^the network starts at/);
    assert.equal(await blockNumber(node.url), 0);

    clock.shift(0);
    await node.prints(/this machine's clock jumped 1 h forward/);
    await blockAt(node.url, 1);
    clock.shift(8 * 3_600_000);
    await node.prints(/this machine's clock jumped 8 h forward/);
    await advances(node.url, 3);
    clock.shift(0);
    await node.prints(/this machine's clock jumped 8 h back/);
    await node.prints(/the chain's time is 8 h ahead of this machine's clock.*stands still/);
    assert.match((await readyAt(node.url)).reason, /^the chain's time is 8 h ahead/);
    assert((await metricAt(node.url, 'dexon_head_age_seconds')) < -7.9 * 3600);
  });
});
