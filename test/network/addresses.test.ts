import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { multiaddr } from '@multiformats/multiaddr';
import { newNodeKeys } from '../../src/config/key-file.js';
import { AddressBook, MAX_ADDRESSES, MAX_OTHER_PEERS } from '../../src/network/address-book.js';
import { peerIdOf } from '../../src/network/peer-address.js';
import { scratchFolder } from '../support/devnet.js';
import { until } from '../support/wait.js';
import { closePeers, connected, portOf, startPeer } from './transports.js';

const newId = () => peerIdOf(newNodeKeys().identity.publicKey);
const at = (port) => multiaddr(`/ip4/127.0.0.1/tcp/${port}`);
const newFile = () => join(scratchFolder(), 'peers.json');

describe('the address book', () => {
  it('keeps the address that worked first, and only so many', async () => {
    const [file, id] = [newFile(), newId()];
    const book = new AddressBook(file, {});
    book.noteReached(id, at(99).encapsulate(`/p2p/${id}`));
    const listed = Array.from({ length: 20 }, (_, index) => at(index + 1));
    book.noteListening(id, [multiaddr('/ip4/127.0.0.1/udp/1'), ...listed]);
    await book.save(() => false);
    assert.deepEqual(
      new AddressBook(file, {}).addressesOf(id),
      [at(99), ...listed].slice(0, MAX_ADDRESSES).map(String),
    );
  });

  it('lets no crowd of strangers push out a committee member', async () => {
    const book = new AddressBook(undefined, {});
    const [member, first, ...rest] = Array.from({ length: MAX_OTHER_PEERS + 2 }, newId);
    for (const id of [member, first, ...rest]) book.noteReached(id, at(1));
    await book.save((id) => id === String(member));
    assert.deepEqual([book.has(member), book.has(first), book.has(rest[0])], [true, false, true]);
  });

  it('starts empty from a damaged file, and says so', () => {
    for (const text of ['{"format":1,"pee', '{"format":1,"peers":{"nobody":[]}}']) {
      const [file, warnings] = [newFile(), []];
      writeFileSync(file, text);
      const book = new AddressBook(file, { warn: (_, message) => warnings.push(message) });
      assert.deepEqual([book.peers(), warnings.length], [[], 1]);
    }
  });
});

describe('a node’s peers', function () {
  this.timeout(60_000);
  afterEach(closePeers);

  it('are found again after a restart, with none configured', async () => {
    const [other, peersFile] = [await startPeer(), newFile()];
    const first = await startPeer({ peers: other.transport.multiaddrs(), peersFile });
    await connected(first, other);
    await first.transport.close();
    assert.match(readFileSync(peersFile, 'utf8'), new RegExp(`/tcp/${portOf(other)}"`));
    const again = await startPeer({ peersFile });
    again.transport.keepConnected([other.keys.identity]);
    await connected(again, other);
  });

  it('are pointed out if their address can never work', async () => {
    const server = createServer((_, response) => response.end()).unref();
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const other = await startPeer();
    const bare = String(at(portOf(other)));
    const cases = [
      [{ peers: [String(at(server.address().port))] }, /is an RPC port, not a peer port/],
      [{ peers: [`${bare}/p2p/${newId()}`] }, /has another peer id/],
      [{ peers: [bare], keys: other.keys }, /has this node's key/],
    ];
    const check = async ([options, expected]) => {
      const { complaints } = await startPeer(options);
      assert.match(await until(`it warns ${expected}`, () => complaints[0], 20_000), expected);
    };
    await Promise.all(cases.map(check));
  });
});
