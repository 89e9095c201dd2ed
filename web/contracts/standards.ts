import { erc1155Abi, erc20Abi, erc721Abi, parseAbi, type Abi } from 'viem';
import type { Standard } from '../../src/history/transfers.js';

export const STANDARD_ABIS: Record<Standard, Abi> = {
  'ERC-20': erc20Abi,
  'ERC-721': erc721Abi,
  'ERC-1155': erc1155Abi,
};

/** What most tokens and proxies have beyond their standards: ERC-6093, ERC-173 and ERC-1967. */
export const COMMON_ABI = parseAbi([
  'error ERC20InsufficientBalance(address sender, uint256 balance, uint256 needed)',
  'error ERC20InsufficientAllowance(address spender, uint256 allowance, uint256 needed)',
  'error ERC20InvalidSender(address sender)',
  'error ERC20InvalidReceiver(address receiver)',
  'error ERC20InvalidApprover(address approver)',
  'error ERC20InvalidSpender(address spender)',
  'error ERC721NonexistentToken(uint256 tokenId)',
  'error ERC721IncorrectOwner(address sender, uint256 tokenId, address owner)',
  'error ERC721InsufficientApproval(address operator, uint256 tokenId)',
  'error ERC721InvalidOwner(address owner)',
  'error ERC721InvalidSender(address sender)',
  'error ERC721InvalidReceiver(address receiver)',
  'error ERC721InvalidApprover(address approver)',
  'error ERC721InvalidOperator(address operator)',
  'function mint(address to, uint256)',
  'function safeMint(address to, uint256 tokenId)',
  'function burn(uint256)',
  'function transferOwnership(address newOwner)',
  'event OwnershipTransferred(address indexed previousOwner, address indexed newOwner)',
  'function upgradeToAndCall(address newImplementation, bytes data) payable',
  'event Upgraded(address indexed implementation)',
  'event BeaconUpgraded(address indexed beacon)',
  'event AdminChanged(address previousAdmin, address newAdmin)',
  'error Error(string reason)',
  'error Panic(uint256 code)',
]);
