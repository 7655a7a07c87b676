import { type Command, InvalidArgumentError, Option } from "commander";
import { examples } from "../help";
import { dataOption } from "../installation/data-option";
import { SERVICE_NAMES, type ServeOptions } from "./options";

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError("A port is a number up to 65535.");
  return Number(text);
}

const ENVIRONMENT = `
Environment:
  LAMELLA_ADMIN_EMAIL, LAMELLA_ADMIN_PASSWORD, LAMELLA_ADMIN_TOKEN
      the first admin and their API token, in place of the one-time link
  DATABASE_URL
      a PostgreSQL to use in place of the embedded one; --only worker needs it
  LAMELLA_ALLOW_PRIVATE_URLS=1
      lets datasets that are added by URL reach private and loopback addresses
  LAMELLA_SECRET, LAMELLA_WEB_URL, LAMELLA_TRACING_STORE_URL, LAMELLA_DATA_STORE_URL
      with --only: the secret that the services share, and where the others are`;

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("run Lamella: the database, the web app, both stores and a job worker, behind one port")
    .addOption(dataOption())
    .option("--port <n>", "the port to listen on; 0 takes a free one", parsePort, 9000)
    .option("--host <name>", "the address to listen on; 0.0.0.0 admits other machines", "127.0.0.1")
    .option("--no-demo", "do not generate the demo dataset")
    .addOption(new Option("--only <name>", "run one service alone").choices([...SERVICE_NAMES, "worker"]))
    .addHelpText("after", ENVIRONMENT)
    .addHelpText(
      "after",
      examples("lamella serve", "lamella serve --data /srv/lamella --host 0.0.0.0 --port 8080 --no-demo"),
    )
    .action(async (options: ServeOptions) => (await import("./serve")).serve(options));
}
