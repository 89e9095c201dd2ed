/** `npm run build:contracts` writes the module behind this one, from contracts/. */
export { governanceAbi, randomnessAbi, stakingAbi } from './generated/abis.js';
