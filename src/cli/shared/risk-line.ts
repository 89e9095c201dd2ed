import { committeeRisk } from '../../consensus/epoch/committee-risk.js';
import type { Config } from '../../consensus/model/epoch.js';

/** Shown wherever someone chooses committee sizes. */
export function riskLine(nodes: number, config: Config): string {
  const { text, poor } = committeeRisk(nodes, config);
  return poor ? `Warning: ${text}. Choose larger committees.` : `Committees: ${text}.`;
}
