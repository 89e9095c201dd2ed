/** Chromium from PATH, and a wallet that announces itself to the page as an extension would. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { JsonRpcProvider, Wallet } from 'ethers';
import { chromium, type Page } from 'playwright-core';
import { rpc } from '../support/devnet.js';

export function launchChromium() {
  const executablePath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));
  if (!executablePath) throw new Error('the browser test needs chromium on PATH');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

export function signerOf(privateKey: string, url: string) {
  const options = { cacheTimeout: -1, pollingInterval: 100, staticNetwork: true };
  return new Wallet(privateKey, new JsonRpcProvider(url, undefined, options));
}

/** Runs in the page. It is text, as tsx would add its own helpers to a function. */
const ANNOUNCER = `{
  const provider = {
    async request(call) {
      const { result, error } = await askWallet(call);
      if (error) throw error;
      return result;
    },
    on: (event, listener) => addEventListener('wallet:' + event, ({ detail }) => listener(detail)),
  };
  const icon = 'data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="darkorange"/></svg>';
  const info = { uuid: '0f6f9f3c-3c2b-4f0e-9d55-0d9b8f1f6a11', name: 'MetaMask', rdns: 'io.metamask', icon };
  addEventListener('eip6963:requestProvider', () =>
    dispatchEvent(new CustomEvent('eip6963:announceProvider', { detail: { info, provider } })));
}`;

/** Starts on Ethereum, and reaches our node only by the URL that the page gives it. */
export class InjectedWallet {
  readonly networks = new Map();
  readonly sent: object[] = [];
  chainId = '0x1';
  isConnected = false;
  /** Answers that replace the wallet's own, by method. */
  overrides: Record<string, () => unknown> = {};

  constructor(
    private readonly page: Page,
    private privateKey: string,
  ) {}

  get address() {
    return new Wallet(this.privateKey).address;
  }

  async inject() {
    await this.page.exposeFunction('askWallet', ({ method, params = [] }) =>
      this.answer(method, params).then(
        (result) => ({ result }),
        ({ code, message }) => ({ error: { code, message } }),
      ),
    );
    await this.page.addInitScript(ANNOUNCER);
  }

  async useAccount(privateKey: string) {
    this.privateKey = privateKey;
    await this.page.evaluate(
      (detail) => dispatchEvent(new CustomEvent('wallet:accountsChanged', { detail })),
      [this.address],
    );
  }

  private async answer(method: string, params) {
    if (this.overrides[method]) return this.overrides[method]();
    const url = this.networks.get(this.chainId)?.rpcUrls[0];
    switch (method) {
      case 'eth_requestAccounts':
        this.isConnected = true;
        return [this.address];
      case 'eth_accounts':
        return this.isConnected ? [this.address] : [];
      case 'eth_chainId':
        return this.chainId;
      case 'wallet_addEthereumChain': {
        const [network] = params;
        const served = await rpc(network.rpcUrls[0], 'eth_chainId');
        if (served !== network.chainId) throw new Error('the RPC URL serves another chain');
        this.networks.set((this.chainId = network.chainId), network);
        return null;
      }
      case 'wallet_switchEthereumChain':
        if (!this.networks.has(params[0].chainId)) throw { code: 4902, message: 'unknown chain' };
        this.chainId = params[0].chainId;
        return null;
      case 'eth_sendTransaction': {
        const { gas, ...fields } = params[0];
        this.sent.push(params[0]);
        const signer = signerOf(this.privateKey, url);
        return (await signer.sendTransaction({ ...fields, gasLimit: gas })).hash;
      }
      default:
        return rpc(url, method, ...params);
    }
  }
}
