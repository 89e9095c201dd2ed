import { Command } from 'commander';
import { examples } from '../shared/examples.js';
import { addSettingOptions } from '../shared/setting-options.js';

interface Flags {
  readonly datadir: string;
  readonly newPasswordFile: string;
}

export function changePasswordCommand(): Command {
  const command = new Command('change-password')
    .summary("encrypt a node's key with a new password")
    .description(
      "Encrypts a node's key with a new password, and records that password's file in config.json.",
    )
    .requiredOption('--datadir <dir>', "the node's folder")
    .requiredOption('--new-password-file <file>', 'file with the new password');
  const settingFlags = addSettingOptions(command, ['passwordFile']);
  return command
    .addHelpText(
      'after',
      examples('dexon change-password --datadir my-node --new-password-file new-password.txt'),
    )
    .action(async ({ datadir, newPasswordFile }: Flags) => {
      const { changePassword } = await import('../../config/change-password.js');
      const { key, config } = changePassword(datadir, newPasswordFile, settingFlags());
      console.log(
        `Encrypted ${key} with the new password, whose file ${config} now names.\n` +
          'Earlier backups of the key still open with the old password: replace them.',
      );
    });
}
