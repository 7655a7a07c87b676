import { Option } from "commander";

export const dataOption = (): Option =>
  new Option("--data <dir>", "the data folder").env("LAMELLA_DATA").default("lamella-data");
