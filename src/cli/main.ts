#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { ceremonyCommand } from './commands/ceremony.js';
import { changePasswordCommand } from './commands/change-password.js';
import { checkpointCommand } from './commands/checkpoint.js';
import { claimCommand } from './commands/claim.js';
import { commissionCommand } from './commands/commission.js';
import { committeeSizeCommand } from './commands/committee-size.js';
import { delegateCommand } from './commands/delegate.js';
import { describeCommand } from './commands/describe.js';
import { devnetCommand } from './commands/devnet.js';
import { exportCommand } from './commands/export.js';
import { initCommand } from './commands/init.js';
import { nodeCommand } from './commands/node.js';
import { proposalsCommand } from './commands/proposals.js';
import { proposeCommand } from './commands/propose.js';
import { stakeStatusCommand } from './commands/stake-status.js';
import { stakeCommand } from './commands/stake.js';
import { statusCommand } from './commands/status.js';
import { undelegateCommand } from './commands/undelegate.js';
import { unjailCommand } from './commands/unjail.js';
import { unstakeCommand } from './commands/unstake.js';
import { verifyCommand } from './commands/verify.js';
import { voteCommand } from './commands/vote.js';
import { withdrawCommand } from './commands/withdraw.js';
import { examples } from './shared/examples.js';
import { reportFailure } from './shared/report-failure.js';
import { reportTyposFirst } from './shared/typos-first.js';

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
  changePasswordCommand,
  ceremonyCommand,
  // Staking and governance.
  stakeCommand,
  stakeStatusCommand,
  unstakeCommand,
  delegateCommand,
  undelegateCommand,
  withdrawCommand,
  claimCommand,
  unjailCommand,
  commissionCommand,
  describeCommand,
  proposeCommand,
  voteCommand,
  proposalsCommand,
  // Checking.
  checkpointCommand,
  verifyCommand,
  exportCommand,
  committeeSizeCommand,
];

const program = new Command('dexon')
  .description('An Ethereum-compatible blockchain on the DEXON consensus')
  .version(version)
  .addHelpText('after', examples('dexon devnet', 'dexon help init'));
for (const command of COMMANDS) program.addCommand(command());
reportTyposFirst(program);

await program.parseAsync().catch(reportFailure);
