/** The nodes under measurement. Each runs alone, on loopback, for as long as `use` does. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { freePorts, rpc, startTestDevnet } from '../../test/support/devnet.js';
import { foundryBinary } from '../../test/support/foundry.js';
import { until } from '../../test/support/wait.js';

const { resolve } = createRequire(import.meta.url);

export async function withProcess(command: string, args: string[], use) {
  const env = { ...process.env, HARDHAT_DISABLE_TELEMETRY_PROMPT: 'true' };
  const child = spawn(command, args, { env, stdio: 'ignore' });
  const closed = once(child, 'close');
  try {
    return await use(child);
  } finally {
    child.kill();
    await closed;
  }
}

async function withServer(command: string, args: string[], use) {
  const port = await freePorts(1);
  const rpcUrl = `http://127.0.0.1:${port}`;
  return withProcess(command, [...args, '--port', String(port)], async () => {
    await until(`${command} answers`, () => rpc(rpcUrl, 'eth_chainId'));
    return use({ rpcUrl });
  });
}

/** Silent, as a log line for each transaction would slow it. */
export function withAnvil(use) {
  const args = ['--block-time', '0.1', '--balance', '1000000', '--silent'];
  return withServer(foundryBinary('anvil'), args, use);
}

export function withHardhat(use) {
  const config = fileURLToPath(new URL('hardhat.config.cjs', import.meta.url));
  const args = ['--config', config, 'node', '--hostname', '127.0.0.1'];
  return withServer(process.execPath, [resolve('hardhat/internal/cli/cli.js'), ...args], use);
}

export async function withDevnet(options, use) {
  const devnet = await startTestDevnet(options);
  try {
    return await use(devnet);
  } catch (error) {
    console.error(devnet.log.slice(-40).join('\n'));
    throw error;
  } finally {
    await devnet.stop();
  }
}
