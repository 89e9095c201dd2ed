import type { Multiaddr } from '@multiformats/multiaddr';

const PROBE_TIMEOUT_MS = 5000;

/** Why a configured peer can never be reached as it is written. Undefined if it may just be down. */
export async function lastingFault(
  address: Multiaddr,
  error: unknown,
): Promise<string | undefined> {
  const { name, message } = error as Error;
  if (/dial self/i.test(message)) return "is this node, or another that has this node's key";
  if (/does not match expected remote identity/.test(message)) {
    return 'has another peer id than its address says';
  }
  if (name !== 'EncryptionFailedError' || !(await speaksHttp(address))) return undefined;
  return 'is an RPC port, not a peer port; its dexon_nodeInfo gives the address to use';
}

async function speaksHttp(address: Multiaddr): Promise<boolean> {
  const [host, tcp] = address.getComponents();
  const name = host?.name === 'ip6' ? `[${host.value ?? ''}]` : host?.value;
  const signal = AbortSignal.timeout(PROBE_TIMEOUT_MS);
  const request = { method: 'HEAD', redirect: 'manual', signal } as const;
  return fetch(`http://${name ?? ''}:${tcp?.value ?? ''}/health`, request).then(
    () => true,
    () => false,
  );
}
