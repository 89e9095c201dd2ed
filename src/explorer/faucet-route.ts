import type { RequestHandler } from 'express';
import type { Address } from '../encoding/hex.js';
import { isObject } from '../rpc/params/parser.js';
import type { FaucetAnswer } from './api.js';
import { FaucetRefusal, type Faucet } from './faucet.js';

/** It takes JSON only, which a page of another origin cannot post without the node's consent. */
export function faucetRoute(faucet: Faucet | undefined): RequestHandler {
  return async (request, response) => {
    const answer = (status: number, body: FaucetAnswer): void => {
      response.status(status).json(body);
    };
    if (!faucet) return answer(404, { error: 'This node has no faucet.' });
    const address = await addressIn(request.body);
    if (address === undefined) {
      return answer(400, { error: 'Send JSON with an "address" that has no digit mistyped.' });
    }
    try {
      answer(200, { hash: await faucet.pay(address) });
    } catch (error) {
      if (!(error instanceof FaucetRefusal)) throw error;
      const { message, retryAfterSeconds } = error;
      if (retryAfterSeconds === undefined) return answer(503, { error: message });
      response.set('Retry-After', String(retryAfterSeconds));
      answer(429, { error: message });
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
