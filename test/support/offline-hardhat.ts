/** A guide's configuration, with the compiler of the solc package in place of a download. */
export const OFFLINE_HARDHAT = `
  const { subtask } = require('hardhat/config');
  subtask('compile:solidity:solc:get-build', async ({ solcVersion: version }) => {
    const compilerPath = require.resolve('solc/soljson.js');
    return { compilerPath, isSolcJs: true, version, longVersion: version };
  });
  module.exports = require('./hardhat.config.cjs');`;
