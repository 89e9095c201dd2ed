import { keepOutOfGit } from '../config/keep-out-of-git.js';
import { newNodeKeys, writeKeyFile } from '../config/key-file.js';
import { writeConfig } from '../config/read-settings.js';
import { writeFileDurably } from '../config/write-file.js';
import { createDevnetGenesis } from '../genesis/devnet.js';
import { formatGenesis } from '../genesis/genesis-file.js';
import { peerIdOf, tcpMultiaddr } from '../network/peer-address.js';
import { at } from '../util/at.js';
import type { DevnetFolder, DevnetRecord } from './devnet-folder.js';
import { LOOPBACK } from './ports.js';
import { withVrfCoordinator } from './vrf-coordinator.js';

/** Makes the keys and the genesis, which can fail. The function returned only writes them. */
export async function createDevnet(
  folder: DevnetFolder,
  record: DevnetRecord,
): Promise<(peerPorts: readonly number[]) => void> {
  const { chains, groups, epochSeconds, protocolVersion, port } = record;
  const validators = Array.from({ length: record.validators }, newNodeKeys);
  const genesis = await createDevnetGenesis({
    validators,
    chains,
    groups,
    epochSeconds,
    config: { protocolVersion },
  });
  const genesisText = formatGenesis(withVrfCoordinator(genesis));

  return (peerPorts) => {
    const addresses = validators.map(({ identity }, index) => {
      const id = peerIdOf(identity.publicKey).toString();
      return `${tcpMultiaddr(LOOPBACK, at(peerPorts, index))}/p2p/${id}`;
    });
    folder.write(record);
    folder.nodes(record).forEach((paths, index) => {
      keepOutOfGit(paths);
      writeKeyFile(paths.key, at(validators, index));
      writeFileDurably(paths.genesis, genesisText);
      writeConfig(paths, {
        rpcPort: port + index,
        peerHost: LOOPBACK,
        peerPort: at(peerPorts, index),
        peers: addresses.filter((_, other) => other !== index),
        // Tools connect to the first node, and indexers and traces read old state.
        ...(index === 0 && { archive: true }),
        allowUnprotected: true,
        faucet: true,
      });
    });
    writeFileDurably(folder.genesis, genesisText);
  };
}
