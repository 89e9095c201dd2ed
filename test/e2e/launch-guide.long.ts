import assert from 'node:assert/strict';
import { cpSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { peerPortOf } from '../../src/config/settings.js';
import { devnetAccounts } from '../../src/genesis/devnet-accounts.js';
import { killPrograms, Program, BIN_PATH } from '../support/cli.js';
import { blockAt, freePorts, rpc, scratchFolder } from '../support/devnet.js';

const GUIDE = readFileSync(new URL('../../docs/guides/launch.md', import.meta.url), 'utf8');
const blocksOf = (language) =>
  [...GUIDE.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(
    ([, text]) => text,
  );

describe('the launch guide', function () {
  this.timeout(300_000);
  afterEach(killPrograms);

  it('takes four founders to a network that makes blocks', async () => {
    const [init, template, deal, review, finish, configure, start, status, backUp, ...unrun] =
      blocksOf('sh');
    assert.deepEqual(unrun, []);
    const bin = scratchFolder();
    symlinkSync(BIN_PATH, join(bin, 'dexon'));
    const port = await freePorts(4);

    // A folder and a port stand in for each founder's machine.
    const founders = [0, 1, 2, 3].map((index) => {
      const cwd = scratchFolder();
      const env = {
        PATH: `${bin}:${process.env.PATH}`,
        OWNER: devnetAccounts()[index].address,
        PEER: `/ip4/127.0.0.1/tcp/${peerPortOf(index === 0 ? port + 1 : port)}`,
        DEXON_RPC_PORT: String(port + index),
        DEXON_PEER_HOST: '127.0.0.1',
      };
      const run = (script) => new Program('sh', ['-ec', script], { cwd, env });
      return { cwd, owner: env.OWNER, url: `http://127.0.0.1:${port + index}`, run };
    });
    const everyone = (script) => Promise.all(founders.map(({ run }) => run(script).succeeds()));
    const [first] = founders;
    function share(from, name) {
      for (const to of founders.filter((other) => other !== from)) {
        cpSync(join(from.cwd, name), join(to.cwd, name), { recursive: true });
      }
    }

    const registrations = (await everyone(init)).map((text) => /dexon-node-1:\w+/.exec(text)[0]);
    await first.run(template).succeeds();
    const path = join(first.cwd, 'network.json');
    const { validators, accounts } = JSON.parse(`{${blocksOf('json')[0]}}`);
    const definition = {
      ...JSON.parse(readFileSync(path, 'utf8')),
      validators: registrations.map((registration) => ({ ...validators[0], registration })),
      accounts: Object.fromEntries(
        founders.map(({ owner }) => [owner, Object.values(accounts)[0]]),
      ),
    };
    const roomy = { ...definition, terms: { ...definition.terms, maxNodes: 1000 } };
    writeFileSync(path, JSON.stringify(roomy));
    assert.match(
      await first.run(deal).succeeds(),
      /^Warning: with 200 of 1000 nodes .* up to 2% /m,
    );
    writeFileSync(path, JSON.stringify(definition));
    share(first, 'network.json');

    const dealt = (await everyone(deal)).join('');
    assert.match(dealt, /^Supply: 4400000 DXN, of which 400000 DXN is staked/m);
    assert.doesNotMatch(dealt, /Warning|up to 0 /);
    await first.run(review).fails(/the dealing of node 0x\w+ is missing/);
    for (const founder of founders) share(founder, 'ceremony');
    await everyone(review);
    for (const founder of founders) share(founder, 'ceremony');
    const digests = (await everyone(finish)).map((text) => /SHA-256 (\w{64})/.exec(text)[1]);
    assert.equal(new Set(digests).size, 1);

    await everyone(configure);
    for (const { run } of founders) run(start);
    const blocks = await Promise.all(founders.map(({ url }) => blockAt(url, 3)));
    assert.equal(new Set(blocks.map(({ hash }) => hash)).size, 1);
    assert.equal(Number(await rpc(first.url, 'eth_chainId')), 424242);
    const balance = await rpc(first.url, 'eth_getBalance', Object.keys(accounts)[0], 'latest');
    assert.equal(BigInt(balance), 10n ** 24n);
    assert.match(await first.run(status).succeeds(), /^Staked +yes, 100000 DXN\nElected +yes/m);

    await first.run(backUp).succeeds();
    assert.equal(statSync(join(first.cwd, 'node-backup.tgz')).mode & 0o777, 0o600);
  });

  it('has a unit that systemd accepts', async function () {
    const unit = join(scratchFolder(), 'dexon.service');
    writeFileSync(unit, blocksOf('ini')[0].replace('/usr/local/bin/dexon', process.execPath));
    const verify = new Program('sh', ['-c', 'systemd-analyze verify "$0"', unit]);
    if ((await verify.exited) === 127) this.skip();
    await verify.succeeds();
    assert.doesNotMatch(verify.stderr, /dexon\.service/);
  });
});
