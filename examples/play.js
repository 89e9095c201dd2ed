/**
 * Deploys the contracts in contracts/examples to a running devnet, and plays them.
 *
 *     npm run example [-- RPC_URL]
 */
import { readFileSync } from 'node:fs';
import {
  Contract,
  ContractFactory,
  formatEther,
  HDNodeWallet,
  JsonRpcProvider,
  parseEther,
} from 'ethers';

const DEVNET_CHAIN_ID = 23737;
const RANDOMNESS = '0x000000000000000000000000000000000000d003';
const DEVNET_MNEMONIC = 'test test test test test test test test test test test junk';

const url = process.argv[2] ?? 'http://127.0.0.1:8545';
// ethers expects slow blocks: by default it caches nonces, and polls every 4 s.
const provider = new JsonRpcProvider(url, DEVNET_CHAIN_ID, {
  staticNetwork: true,
  cacheTimeout: -1,
  pollingInterval: 100,
});
const accounts = HDNodeWallet.fromPhrase(DEVNET_MNEMONIC, '', "m/44'/60'/0'/0").connect(provider);
const players = [0, 1, 2].map((index) => accounts.deriveChild(index));

async function deploy(name, ...inputs) {
  const path = new URL(`../artifacts/contracts/examples/${name}.sol/${name}.json`, import.meta.url);
  const { abi, bytecode } = JSON.parse(readFileSync(path, 'utf8'));
  const contract = await new ContractFactory(abi, bytecode, players[0]).deploy(...inputs);
  await contract.waitForDeployment();
  console.log(`${name} is at ${contract.target}`);
  return contract;
}

async function receiptOf(sending) {
  return (await sending).wait();
}

async function playDice() {
  const dice = await deploy('Dice');
  // The fee follows the base fee, so send more. The contract returns the change.
  const roll = await receiptOf(dice.roll({ value: 2n * (await dice.fee()) }));
  console.log(`  Asked for a roll in block ${roll.blockNumber}`);
  const rolls = dice.filters.Rolled(null, players[0].address);
  for (let confirmations = 2; ; confirmations++) {
    await provider.waitForTransaction(roll.hash, confirmations);
    const [rolled] = await dice.queryFilter(rolls, roll.blockNumber);
    if (!rolled) continue;
    const { first, second } = rolled.args;
    console.log(`  Rolled ${first} and ${second} in block ${rolled.blockNumber}`);
    console.log(`  The callback was transaction ${rolled.transactionHash}`);
    return;
  }
}

/** Under protocol version 1, Randomness has no `callbackFee`. */
async function hasCallbacks() {
  const abi = ['function callbackFee(uint256) view returns (uint256)'];
  const fee = new Contract(RANDOMNESS, abi, provider).callbackFee(0);
  return fee.then(Boolean, () => false);
}

async function playLottery() {
  const price = parseEther('1');
  const lottery = await deploy('Lottery', price, players.length, 3600);
  let lastSale;
  for (const player of players) {
    lastSale = await receiptOf(lottery.connect(player).buy({ value: price }));
    console.log(`  ${player.address} bought a ticket in block ${lastSale.blockNumber}`);
  }
  await provider.waitForTransaction(lastSale.hash, 2);

  const address = await lottery.winner();
  const winner = players.find((player) => player.address === address);
  const { logs } = await receiptOf(lottery.connect(winner).collect());
  const prize = formatEther(logs[0].args.prize);
  console.log(`  Block ${lastSale.blockNumber + 1} drew ${address}, who collected ${prize} DXN`);
}

const chainId = await provider.send('eth_chainId', []).catch(() => undefined);
if (Number(chainId) !== DEVNET_CHAIN_ID) {
  console.error(`error: no devnet answers at ${url}; run npm start in another terminal first`);
  process.exit(1);
}
if (await hasCallbacks()) await playDice();
else console.log('Dice needs callbacks, which come with protocol version 2');
await playLottery();
provider.destroy();
