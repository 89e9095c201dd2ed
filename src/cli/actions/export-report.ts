import { nodePaths } from '../../config/paths.js';
import { exportState } from '../../snapshot/export/export-state.js';
import { formatAmount } from '../../system/amounts.js';

export interface ExportFlags {
  readonly datadir: string;
  readonly block: number | 'latest';
  readonly out: string;
  readonly raw?: boolean;
}

const PROGRESS_INTERVAL_MS = 5000;

export async function exportReport({ datadir, block, out, raw }: ExportFlags): Promise<string> {
  let nextReportMs = 0;
  const { header, accounts, supply, relaunch, sha256 } = await exportState({
    paths: nodePaths(datadir),
    block: block === 'latest' ? undefined : block,
    raw,
    out,
    onReplay(number, of) {
      if (performance.now() < nextReportMs) return;
      nextReportMs = performance.now() + PROGRESS_INTERVAL_MS;
      console.error(`Replaying the chain to rebuild that state: at block ${number} of ${of}`);
    },
  });
  const lines = [
    `Wrote the state after block ${header.number} to ${out}`,
    `  Block hash  ${header.hash}`,
    `  State root  ${header.stateRoot}`,
    `  Accounts    ${accounts}`,
    `  Supply      ${formatAmount(supply)}`,
  ];
  if (relaunch) {
    const { returned, leftOut } = relaunch;
    const total = [...returned.values()].reduce((sum, amount) => sum + amount, 0n);
    lines.push(
      `  Returned    ${formatAmount(total)} of deposits, rewards and credits, to ${returned.size} of those accounts`,
      `  Left out    ${formatAmount(leftOut)} that was burned or is owed to nobody`,
    );
  }
  return [...lines, `  SHA-256     ${sha256}`].join('\n');
}
