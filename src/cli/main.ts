#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { ceremonyCommand } from './ceremony.js';
import { claimCommand } from './claim.js';
import { committeeSizeCommand } from './committee-size.js';
import { devnetCommand } from './devnet.js';
import { examples } from './examples.js';
import { initCommand } from './init.js';
import { nodeCommand } from './node.js';
import { proposalsCommand } from './proposals.js';
import { proposeCommand } from './propose.js';
import { reportFailure } from './report-failure.js';
import { stakeStatusCommand } from './stake-status.js';
import { stakeCommand } from './stake.js';
import { statusCommand } from './status.js';
import { unjailCommand } from './unjail.js';
import { unstakeCommand } from './unstake.js';
import { verifyCommand } from './verify.js';
import { voteCommand } from './vote.js';
import { withdrawCommand } from './withdraw.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

/**
 * Each command's file imports its heavy code inside the action, with `await import(…)`, so that
 * no command pays for loading another.
 */
const COMMANDS: (() => Command)[] = [
  // Running a network.
  devnetCommand,
  initCommand,
  nodeCommand,
  statusCommand,
  ceremonyCommand,
  // Staking and governance.
  stakeCommand,
  stakeStatusCommand,
  unstakeCommand,
  withdrawCommand,
  claimCommand,
  unjailCommand,
  proposeCommand,
  voteCommand,
  proposalsCommand,
  // Checking.
  verifyCommand,
  committeeSizeCommand,
];

const program = new Command('dexon')
  .description('An Ethereum-compatible blockchain on the DEXON consensus')
  .version(version)
  .addHelpText('after', examples('dexon devnet', 'dexon help init'));
for (const command of COMMANDS) program.addCommand(command());

await program.parseAsync().catch(reportFailure);
