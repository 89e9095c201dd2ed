/** Compiles test contracts with the solc package. Results are kept in cache/, as solc is slow. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);
const CACHE = fileURLToPath(new URL('../../cache/tests/', import.meta.url));

export interface Artifact {
  abi: object[];
  bytecode: `0x${string}`;
  /** The compiler's `evm.deployedBytecode`, if the settings' `outputSelection` asks for it. */
  deployed?: object;
}

/** The contracts of one file, by name. It may import from packages, but not from beside it. */
export function compileSolidity(file: URL, settings = {}): Record<string, Artifact> {
  const input = JSON.stringify({
    language: 'Solidity',
    sources: { main: { content: readFileSync(file, 'utf8') } },
    settings: {
      ...settings,
      evmVersion: 'prague',
      outputSelection: settings.outputSelection ?? { '*': { '*': ['abi', 'evm.bytecode.object'] } },
    },
  });
  const key = createHash('sha256').update(input).update(require('solc/package.json').version);
  const cached = `${CACHE}${key.digest('hex')}.json`;
  if (!existsSync(cached)) {
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(`${cached}.${process.pid}`, JSON.stringify(compile(input)));
    renameSync(`${cached}.${process.pid}`, cached);
  }
  return JSON.parse(readFileSync(cached, 'utf8'));
}

function compile(input: string): Record<string, Artifact> {
  const read = (path) => ({ contents: readFileSync(require.resolve(path), 'utf8') });
  const { contracts, errors = [] } = JSON.parse(require('solc').compile(input, { import: read }));
  const fatal = errors.filter(({ severity }) => severity === 'error');
  if (fatal.length > 0) throw new Error(fatal.map((error) => error.formattedMessage).join('\n'));
  const artifacts = {};
  for (const file of Object.values(contracts)) {
    for (const [name, { abi, evm }] of Object.entries(file as object)) {
      artifacts[name] = {
        abi,
        bytecode: `0x${evm.bytecode.object}`,
        deployed: evm.deployedBytecode,
      };
    }
  }
  return artifacts;
}
