import type { Command, Option } from 'commander';

/**
 * commander looks for missing options before unknown ones, so `--amout 1` would be reported as a
 * missing `--amount`. This puts off that check, in every command, until typos have been named.
 */
export function reportTyposFirst(program: Command): void {
  const required = new Set<Option>();
  (function collect({ options, commands }: Command): void {
    for (const option of options)
      if (option.mandatory) required.add(option.makeOptionMandatory(false));
    commands.forEach(collect);
  })(program);

  program.hook('preAction', (_program, command) => {
    const missing = command.options.find((option) => {
      return required.has(option) && command.getOptionValue(option.attributeName()) === undefined;
    });
    if (missing) command.error(`error: required option '${missing.flags}' not specified`);
  });
}
