/** The end of a command's help: `command.addHelpText('after', examples('dexon status'))`. */
export function examples(...commands: string[]): string {
  const title = commands.length > 1 ? 'Examples' : 'Example';
  return `\n${title}:\n${commands.map((command) => `  $ ${command}`).join('\n')}`;
}
