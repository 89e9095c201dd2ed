import type { Address, Hex } from '../encoding/hex.js';

/** Every node signs the transactions of randomness callbacks with this: keccak256("dexon callback sender"). */
export const CALLBACK_SENDER_KEY: Hex =
  '0x83b0ef956b7be6e9979c31173ed6acfa01e70b0a7f71dae9a9e0c791d7dd067a';

export const CALLBACK_SENDER: Address = '0xedd72c1a2c047aad1a173dd805abf33827367cfd';
