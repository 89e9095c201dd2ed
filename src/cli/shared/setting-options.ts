import { Option, type Command } from 'commander';
import {
  DEFAULT_SETTINGS,
  SETTING_FLAGS,
  variableOf,
  type SettingFlags,
  type Settings,
} from '../../config/settings.js';

/** Adds the flags of these settings. The function returned gives those that the user typed. */
export function addSettingOptions(
  command: Command,
  names: readonly (keyof Settings)[],
): () => SettingFlags {
  const options = names.map((name) => {
    const [flag, help] = SETTING_FLAGS[name];
    const isList = Array.isArray(DEFAULT_SETTINGS[name]);
    const option = new Option(flag, `${help} (${isList ? 'repeatable; ' : ''}${variableOf(name)})`);
    if (isList) option.argParser((item, items?: string) => (items ? `${items},${item}` : item));
    command.addOption(option);
    if (option.isBoolean()) command.addOption(new Option(flag.replace('--', '--no-')).hideHelp());
    return [name, option.attributeName()] as const;
  });
  return () => {
    const typed = options.map(([name, key]) => [name, command.getOptionValue(key)] as const);
    return Object.fromEntries(typed.filter(([, value]) => value !== undefined));
  };
}
