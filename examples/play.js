/**
 * Deploys the contracts in contracts/examples to a running devnet, and plays them.
 *
 *     npm run example [-- RPC_URL]
 */
import { readFileSync } from 'node:fs';
import { ContractFactory, formatEther, HDNodeWallet, JsonRpcProvider, parseEther } from 'ethers';

const DEVNET_CHAIN_ID = 23737;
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
  const { blockNumber, logs } = await receiptOf(dice.roll());
  const { first, second, prevrandao } = logs[0].args;
  console.log(`  Rolled ${first} and ${second} in block ${blockNumber}`);
  console.log(`  block.prevrandao was 0x${prevrandao.toString(16).padStart(64, '0')}`);
  console.log(`  The block's mixHash  ${(await provider.getBlock(blockNumber)).prevRandao}`);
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
await playDice();
await playLottery();
provider.destroy();
