/** Hardhat's node, paced and limited as anvil is in the same run. */
module.exports = {
  networks: {
    hardhat: {
      mining: { auto: false, interval: 100 },
      blockGasLimit: 30_000_000,
      accounts: { accountsBalance: (10n ** 24n).toString() },
    },
  },
};
