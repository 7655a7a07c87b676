/** The closing section of a command's help, for `addHelpText("after", …)`. */
export const examples = (...commands: string[]): string =>
  `\nExamples:\n${commands.map((command) => `  ${command}`).join("\n")}`;
