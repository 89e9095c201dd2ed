import { TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD } from 'hardhat/builtin-tasks/task-names';
import { subtask, type HardhatUserConfig } from 'hardhat/config';
import { version } from 'solc/package.json';

// The compiler is the one in the solc package, so that a build downloads nothing.
subtask(TASK_COMPILE_SOLIDITY_GET_SOLC_BUILD, async () => ({
  compilerPath: require.resolve('solc/soljson.js'),
  isSolcJs: true,
  version,
  longVersion: version,
}));

const config: HardhatUserConfig = {
  solidity: {
    version,
    settings: {
      evmVersion: 'prague',
      optimizer: { enabled: true, runs: 1000 },
      // Without the hash of the sources, a reworded comment leaves the code in genesis as it is.
      metadata: { bytecodeHash: 'none' },
    },
  },
};

export default config;
