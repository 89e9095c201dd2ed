import { Interface } from 'ethers';
import { compileSolidity } from '../support/solidity.js';

const OUTPUTS = ['abi', 'evm.bytecode.object', 'evm.deployedBytecode'];

export const CONTRACTS = compileSolidity(new URL('Shop.sol', import.meta.url), {
  outputSelection: { '*': { '*': OUTPUTS } },
});

export function deployment(name: string, ...args: unknown[]) {
  const { abi, bytecode } = CONTRACTS[name];
  return { to: '0x', data: bytecode + new Interface(abi).encodeDeploy(args).slice(2) };
}

/** Gives a function that makes the `to` and `data` of a call to this contract. */
export function contractAt(name: string, to: string) {
  const encoder = new Interface(CONTRACTS[name].abi);
  const call = (method: string, ...args: unknown[]) => ({
    to,
    data: encoder.encodeFunctionData(method, args),
  });
  return Object.assign(call, { address: to });
}

/** `transact` sends the fields as one account, and gives the receipt. */
export async function openShop(transact, [name, symbol] = ['Harbour Dollar', 'HBD']) {
  const deploy = async (contract, ...args) =>
    contractAt(contract, (await transact(deployment(contract, ...args))).contractAddress);
  const coin = await deploy('Coin', name, symbol);
  const badge = await deploy('Badge');
  const gear = await deploy('Gear');
  const shop = await deploy('Shop', coin.address, badge.address, gear.address);
  await transact(coin('transfer', shop.address, 100_000e6));
  return { coin, badge, gear, shop, deploy };
}

/** The compiler's output, in the fields that each tool's artifact has it in. */
export function hardhatArtifact(contractName: string) {
  const { abi, bytecode, deployed } = CONTRACTS[contractName];
  return { contractName, abi, bytecode, deployedBytecode: `0x${deployed.object}` };
}

export function foundryArtifact(name: string) {
  const { abi, deployed } = CONTRACTS[name];
  return { abi, deployedBytecode: { ...deployed, object: `0x${deployed.object}` } };
}
