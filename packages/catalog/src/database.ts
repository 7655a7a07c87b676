import { PrismaPg } from "@prisma/adapter-pg";
import { Prisma, PrismaClient } from "./generated/client";

export type Database = PrismaClient;
export type Transaction = Prisma.TransactionClient;

export const openDatabase = (url: string): Database =>
  new PrismaClient({
    // The adapter sends and reads times without a zone, as UTC.
    adapter: new PrismaPg({ connectionString: url, options: "-c timezone=UTC" }),
    transactionOptions: { maxWait: 30_000, timeout: 60_000 },
  });

export const isDuplicate = (error: unknown): boolean =>
  error instanceof Prisma.PrismaClientKnownRequestError && error.code === "P2002";
