import type { Command } from "commander";
import { examples } from "../help";
import { dataOption } from "../installation/data-option";
import type { AddOptions, TokenOptions } from "./actions";

const actions = (): Promise<typeof import("./actions")> => import("./actions");

export function addUserCommands(program: Command): void {
  const user = program
    .command("user")
    .description("manage accounts, whether or not the server is running")
    .addHelpText("after", examples("lamella user add ada@example.org", "lamella user token ada@example.org"));

  user
    .command("add <email>")
    .description("create an account and print its password")
    .option("--name <name>", "the name that others see (default: what stands before the @)")
    .option("--admin", "make the user an admin")
    .option(
      "--team <name>",
      "join this team, which is made if it is new; may be repeated",
      (team, teams: string[] = []) => [...teams, team],
    )
    .addOption(dataOption())
    .addHelpText("after", examples('lamella user add ada@example.org --name "Ada Example" --team Tracers'))
    .action(async (email: string, options: AddOptions) => (await actions()).add(email, options));

  user
    .command("token <email>")
    .description("print a new API token")
    .option("--name <name>", "what the token is for", "Command line")
    .addOption(dataOption())
    .addHelpText("after", examples("export WK_TOKEN=$(lamella user token ada@example.org)"))
    .action(async (email: string, options: TokenOptions) => (await actions()).token(email, options));

  user
    .command("password <email>")
    .description("replace a forgotten password and print the new one")
    .addOption(dataOption())
    .addHelpText("after", examples("lamella user password ada@example.org"))
    .action(async (email: string, options: { data: string }) => (await actions()).password(email, options));
}
