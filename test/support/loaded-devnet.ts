import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rpc, startTestDevnet } from './devnet.js';
import { Load, PATIENCE_MS } from './load.js';
import { until } from './wait.js';

/**
 * Runs `story` on a devnet under load, then checks that every transaction ran once and that all
 * validators agree. On a failure, the validators' logs go to a file that the error names.
 */
export async function underLoad({ perSecond = 30, ...options }, story) {
  const devnet = await startTestDevnet(options);
  let load;
  try {
    load = await Load.start(devnet, perSecond);
    await load.progress();
    await story(devnet, load);
    const blocks = await load.verify();
    const epoch = await epochOf(devnet.rpcUrl);
    return `${load.sent} transactions, ${blocks} blocks, ${epoch + 1} epochs`;
  } catch (error) {
    const file = join(mkdtempSync(join(tmpdir(), 'dexon-failure-')), 'validators.log');
    writeFileSync(file, devnet.log.join('\n'));
    throw new Error(`${error.message}\nThe validators' logs are in ${file}`, { cause: error });
  } finally {
    await load?.stop();
    await devnet.stop();
  }
}

async function epochOf(url: string): Promise<number> {
  return Number((await rpc(url, 'dexon_getEpoch', 'latest')).epoch);
}

/** Waits for an epoch after this one, by default the current one. */
export async function epochAfter(url: string, epoch?: number) {
  epoch ??= await epochOf(url);
  await until(`epoch ${epoch} ends`, async () => (await epochOf(url)) > epoch, 2 * PATIENCE_MS);
}

/** A size that a long run raises through the environment. */
export function sizeFrom(variable: string, usual: number): number {
  const size = Number(process.env[variable] ?? usual);
  if (!Number.isInteger(size) || size < 1) throw new Error(`${variable} must be a whole number`);
  return size;
}
