/** The light client, with the hand-overs that it has verified kept between visits. */
import { httpRequest, LightClient, trustRootOf } from '../../src/light/index.js';
import type { TrustRoot, VerifiedBlock } from '../../src/light/index.js';
import { UserError } from '../../src/util/user-error.js';
import { textOfFile } from '../lib/read-file.js';
import { recall, remember } from '../lib/remembered.js';
import { ask } from './node.js';

const MAX_GENESIS_BYTES = 256 * 1024 * 1024;

interface Trust {
  /** The name of the visitor's own genesis file. Without one, the node's is used. */
  readonly fileName?: string;
  readonly root: TrustRoot;
}

export interface Verification {
  readonly fileName: string | undefined;
  readonly block: Promise<VerifiedBlock>;
}

let trust = recalledTrust();
let nodesRoot: TrustRoot | undefined;

function recalledTrust(): Trust | undefined {
  try {
    return JSON.parse(recall('trust') ?? '') as Trust;
  } catch {
    return undefined;
  }
}

function setTrust(next: Trust | undefined): void {
  trust = next;
  remember('trust', next && JSON.stringify(next));
}

export async function trustFile(file: File): Promise<void> {
  if (file.size > MAX_GENESIS_BYTES) throw new UserError('That is too large for a genesis file.');
  const text = await textOfFile(file);
  try {
    const root = trustRootOf(JSON.parse(text));
    setTrust({ fileName: file.name, root });
  } catch (cause) {
    throw new UserError('That is not a genesis file.', { cause });
  }
}

export function trustNode(): void {
  setTrust(undefined);
}

/** The visitor's own file holds until they drop it. The node's is dropped when it has a new one. */
async function currentTrust(): Promise<Trust> {
  if (trust?.fileName !== undefined) return trust;
  const root = (nodesRoot ??= trustRootOf(await ask('/genesis.json')));
  if (trust && trust.root.epochs[0]?.groupKey === root.epochs[0]?.groupKey) return trust;
  return (trust = { root });
}

export async function verifyBlock(number: number): Promise<Verification> {
  const before = await currentTrust();
  const client = new LightClient(before.root, httpRequest(location.origin));
  const block = client.verifyBlock(number).finally(() => {
    if (trust === before) setTrust({ ...before, root: client.trusted });
  });
  return { fileName: before.fileName, block };
}
