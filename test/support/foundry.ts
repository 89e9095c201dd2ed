/** Foundry's binaries. Their npm wrappers exit with 0 on failure, so tests go round them. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';

export function foundryBinary(tool: 'anvil' | 'cast' | 'forge'): string {
  const platform = `${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`;
  const manifest = createRequire(import.meta.url).resolve(
    `@foundry-rs/${tool}-${platform}/package.json`,
  );
  return join(dirname(manifest), 'bin', tool);
}

/** On a free loopback port. */
export async function startAnvil(...flags: string[]) {
  const anvil = spawn(foundryBinary('anvil'), ['--port', '0', ...flags], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(anvil, 'exit');
  const kill = () => anvil.kill();
  process.once('exit', kill);
  async function stop() {
    process.off('exit', kill);
    kill();
    await exited;
  }
  for await (const line of createInterface(anvil.stdout)) {
    const [, address] = /^Listening on (\S+)/.exec(line) ?? [];
    if (address === undefined) continue;
    setImmediate(() => anvil.stdout.resume());
    return { url: `http://${address}`, stop };
  }
  throw new Error(`anvil ${flags.join(' ')} ended without listening`);
}
