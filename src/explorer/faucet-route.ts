import type { RequestHandler } from 'express';
import type { Address } from '../encoding/hex.js';
import { isObject } from '../rpc/protocol/parser.js';
import type { FaucetAnswer } from './api.js';
import { FaucetRefusal, type Faucet } from './faucet.js';

/** It takes JSON only, which a page of another origin cannot post without the node's consent. */
export function faucetRoute(faucet: Faucet | undefined): RequestHandler<unknown, FaucetAnswer> {
  return async (request, response) => {
    if (!faucet) return response.status(404).json({ error: 'This node has no faucet.' });
    const address = await addressIn(request.body);
    if (address === undefined) {
      return response
        .status(400)
        .json({ error: 'Send JSON with an "address" that has no digit mistyped.' });
    }
    try {
      return response.json({ hash: await faucet.pay(address) });
    } catch (error) {
      if (!(error instanceof FaucetRefusal)) throw error;
      const { message, retryAfterSeconds } = error;
      if (retryAfterSeconds === undefined) response.status(503);
      else response.status(429).set('Retry-After', String(retryAfterSeconds));
      return response.json({ error: message });
    }
  };
}

async function addressIn(body: unknown): Promise<Address | undefined> {
  if (!isObject(body) || typeof body.address !== 'string') return undefined;
  const text = body.address.trim();
  const address = text.toLowerCase() as Address;
  const { isAddress } = await import('ethers/address');
  return text.startsWith('0x') && isAddress(text) ? address : undefined;
}
