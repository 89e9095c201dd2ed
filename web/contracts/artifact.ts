/** A compiler's artifact, from Hardhat or Foundry, and whether it is the code at an address. */
import { formatAbiItem } from 'viem/utils';
import type { Abi } from 'viem';
import type { Hex } from '../../src/encoding/hex.js';
import { UserError } from '../../src/util/user-error.js';
import { clipped } from '../lib/format.js';

type Span = Record<'start' | 'length', number>;

export interface Artifact {
  readonly name: string;
  readonly abi: Abi;
  /** Hexadecimal digits, with the linker's placeholders. Empty for an interface or a bare ABI. */
  readonly code: string;
  /** Where the constructor writes immutables. Hardhat 2 does not say. */
  readonly immutables: readonly Span[] | undefined;
}

/** `metadata`: the same instructions, from sources or settings that differ, as in a comment. */
export type Match = 'exact' | 'metadata' | 'different' | 'unchecked';

interface Fields {
  abi?: unknown;
  contractName?: unknown;
  deployedBytecode?: string | ({ object?: unknown } & Pick<Fields, 'immutableReferences'>) | null;
  immutableReferences?: Record<string, Span[]>;
}

const NOT_AN_ARTIFACT =
  "That is not a contract's artifact. Choose Name.json from Hardhat's artifacts folder or Foundry's out folder.";

export function parseArtifact(text: string, fileName: string): Artifact {
  try {
    const json: unknown = JSON.parse(text);
    const fields = (Array.isArray(json) ? { abi: json } : json) as Fields;
    const { contractName, deployedBytecode: deployed } = fields;
    const foundry = typeof deployed === 'object' ? deployed : undefined;
    const code = foundry ? foundry.object : deployed;
    const references = (foundry ?? fields).immutableReferences;
    return {
      name: clipped(
        typeof contractName === 'string' ? contractName : fileName.replace(/\.json$/i, ''),
      ),
      abi: checkedAbi(fields.abi as Abi),
      code: typeof code === 'string' ? code.replace(/^0x/, '').toLowerCase() : '',
      immutables: references && Object.values(references).flat(),
    };
  } catch (cause) {
    throw new UserError(NOT_AN_ARTIFACT, { cause });
  }
}

/** Gives the functions, events and errors, and throws unless each has a well-formed signature. */
function checkedAbi(abi: Abi): Abi {
  if (abi.some(({ type }) => typeof type !== 'string')) throw new TypeError('an entry has no type');
  const named = abi.filter((item) => ['function', 'event', 'error'].includes(item.type));
  for (const item of named) {
    const isNamed = 'name' in item && typeof item.name === 'string' && Array.isArray(item.inputs);
    const hasOutputs = item.type !== 'function' || Array.isArray(item.outputs);
    if (!isNamed || !hasOutputs || !/^[\w$]+\([\w,()[\]]*\)$/.test(formatAbiItem(item))) {
      throw new TypeError('an entry has no signature');
    }
  }
  return named;
}

const PUSH1 = 0x60;
const PUSH20 = 0x73;
const PUSH32 = 0x7f;
const LINK_PLACEHOLDER = /__.{36}__/g;
/** The hash of solc's metadata, in its CBOR. A factory holds one for each contract that it creates. */
const METADATA_HASH = /(?<=64697066735822)[0-9a-f]{68}|(?<=65627a7a723[01]5820)[0-9a-f]{64}/g;

export function matchOf(artifact: Artifact, deployedCode: Hex): Match {
  if (artifact.code === '') return 'unchecked';
  const deployed = deployedCode.slice(2);
  if (deployed.length !== artifact.code.length) return 'different';
  let filled = artifact.code;
  for (const { start, length } of blanksOf(artifact)) {
    const [from, to] = [2 * start, 2 * (start + length)];
    filled = filled.slice(0, from) + deployed.slice(from, to) + filled.slice(to);
  }
  if (filled === deployed) return 'exact';
  const isSame = filled.replace(METADATA_HASH, '') === deployed.replace(METADATA_HASH, '');
  return isSame ? 'metadata' : 'different';
}

/** What the compiler leaves for deployment to fill in: libraries' addresses, and immutables. */
function blanksOf({ code, immutables }: Artifact): Span[] {
  const links = [...code.matchAll(LINK_PLACEHOLDER)].map(({ index }) => ({
    start: index / 2,
    length: 20,
  }));
  // A library begins by pushing its own address, and an immutable is a PUSH32 of zeros.
  const zeros = pushesOf(code).filter(
    ({ opcode, start, digits }) =>
      /^0+$/.test(digits) && (opcode === PUSH20 ? start === 1 : opcode === PUSH32 && !immutables),
  );
  return [...links, ...zeros, ...(immutables ?? [])];
}

/** The data of each PUSH in a piece of code, which is given as hexadecimal digits. */
export function pushesOf(code: string): (Span & { opcode: number; digits: string })[] {
  const pushes = [];
  for (let start = 1; 2 * start <= code.length; start++) {
    const opcode = parseInt(code.slice(2 * start - 2, 2 * start), 16);
    if (!(opcode >= PUSH1 && opcode <= PUSH32)) continue;
    const length = opcode - PUSH1 + 1;
    pushes.push({ opcode, start, length, digits: code.slice(2 * start, 2 * (start + length)) });
    start += length;
  }
  return pushes;
}
