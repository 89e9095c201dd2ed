import { rpc } from './devnet.js';

/** Returns CLZ(1), which is 255. Before Osaka the opcode is invalid. */
const COUNT_LEADING_ZEROS = '0x60011e5f5260205ff3';

export async function runsOsaka(url: string, block = 'latest'): Promise<boolean> {
  try {
    return Number(await rpc(url, 'eth_call', { data: COUNT_LEADING_ZEROS }, block)) === 255;
  } catch (error) {
    if (/invalid opcode/.test(error.message)) return false;
    throw error;
  }
}
