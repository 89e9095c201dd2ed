import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { size, type Abi, type AbiFunction } from 'viem';
import { formatAbiItem } from 'viem/utils';
import type { Hex } from '../../src/encoding/hex.js';
import type { Head } from '../chain/head.js';
import { exampleLike } from '../contracts/examples.js';
import { savedArtifacts } from '../contracts/saved.js';
import { STANDARD_ABIS } from '../contracts/standards.js';
import { SYSTEM_ACCOUNTS } from '../contracts/system.js';
import type { Account } from '../history/account.js';
import { plural } from '../lib/format.js';
import { ArtifactDrop } from './artifact-drop.js';
import { WithAccount } from './forms.js';
import { FunctionForm, isRead } from './function-form.js';
import { Card } from './layout.js';
import { Empty } from './states.js';
import { Code } from './values.js';

type Contract = Account & { readonly code: Hex };

/** The best ABI that is known without the visitor's help, and where it is from. */
function builtInAbiOf({
  address,
  code,
  implementation,
  token,
}: Contract): { abi: Abi; note: string } | undefined {
  const system = SYSTEM_ACCOUNTS.get(address)?.abi;
  if (system)
    return { abi: system, note: 'Every network has this contract, so its ABI is built in.' };
  const example = exampleLike(implementation?.code ?? code);
  if (example) {
    const note = `This contract has the functions of the ${example.name} example. Only its artifact can show that it has the same code.`;
    return { abi: example.abi, note };
  }
  const note = `This contract answers as an ${token?.standard ?? ''} token, so the standard's functions are shown.`;
  return token && { abi: STANDARD_ABIS[token.standard], note };
}

export function ContractView({ contract, head }: { contract: Contract; head: Head }): VNode {
  const { address, code, implementation, token } = contract;
  const builtIn = useMemo(
    () => builtInAbiOf(contract),
    [code, implementation?.code, token?.standard],
  );
  const given = savedArtifacts();
  const logic = given[implementation?.address ?? address]?.abi;
  const abi = [...(logic ?? builtIn?.abi ?? []), ...(given[address]?.abi ?? [])];
  const functions = new Map(
    abi.filter((item) => item.type === 'function').map((item) => [formatAbiItem(item), item]),
  );
  const forms = (keep: (item: AbiFunction) => boolean): VNode => {
    const kept = [...functions]
      .filter(([, item]) => keep(item))
      .sort(([a], [b]) => a.localeCompare(b));
    if (kept.length === 0) return <Empty>There are no such functions.</Empty>;
    return (
      <div>
        {kept.map(([signature, item]) => (
          <FunctionForm key={signature} to={address} item={item} head={head} />
        ))}
      </div>
    );
  };
  return (
    <>
      <Card title="ABI">
        {!logic && builtIn && <p class="muted">{builtIn.note}</p>}
        {!SYSTEM_ACCOUNTS.get(address)?.abi && (
          <ArtifactDrop targets={implementation ? [contract, implementation] : [contract]} />
        )}
      </Card>
      {functions.size > 0 && (
        <div class="pair top-aligned">
          <Card title="Read">{forms(isRead)}</Card>
          <Card title="Write">
            <WithAccount purpose="write to this contract">{() => null}</WithAccount>
            {forms((item) => !isRead(item))}
          </Card>
        </div>
      )}
      <Card title="Code" aside={<span class="muted">{plural(size(code), 'byte')}</span>}>
        <Code text={code} />
      </Card>
    </>
  );
}
