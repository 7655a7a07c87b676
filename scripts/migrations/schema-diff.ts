// Prisma's native schema engine is a download of its own, so its WebAssembly build does the work. This is an internal
// interface of Prisma: upgrade all its packages together.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { applyMigrations } from "@lamella/catalog";
import { PrismaPg } from "@prisma/adapter-pg";
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from "@prisma/driver-adapter-utils";
import pg from "pg";
import { startScratchDatabase } from "../testing/scratch-database";

export const MIGRATIONS = fileURLToPath(new URL("../../prisma/migrations", import.meta.url));
export const readSchema = (): string => readFileSync(join(MIGRATIONS, "../schema.prisma"), "utf8");

async function loadEngine(): Promise<typeof import("@prisma/schema-engine-wasm").SchemaEngine> {
  const glueName = "@prisma/schema-engine-wasm/schema_engine_bg";
  const glue = await import(glueName);
  const binary = readFileSync(join(dirname(createRequire(import.meta.url).resolve(glueName)), "schema_engine_bg.wasm"));
  const { instance } = await WebAssembly.instantiate(binary, { "./schema_engine_bg.js": glue });
  glue.__wbg_set_wasm(instance.exports);
  (instance.exports.__wbindgen_start as (() => void) | undefined)?.();
  Object.assign(globalThis, { PRISMA_WASM_PANIC_REGISTRY: { set_message: console.error } });
  return glue.SchemaEngine;
}

/** The adapter cannot decode the type "char" of PostgreSQL's own tables, so such columns pass through it as text. */
function adapterForIntrospection(pool: pg.Pool): PrismaPg {
  const { CHAR, TEXT } = pg.types.builtins;
  const charColumns = new Set<string>();
  const query = pool.query.bind(pool);
  Object.assign(pool, {
    async query(config: pg.QueryConfig, values?: unknown[]) {
      const result = await query(config, values);
      charColumns.clear();
      for (const field of result.fields.filter(({ dataTypeID }) => dataTypeID === CHAR)) {
        field.dataTypeID = TEXT;
        charColumns.add(field.name);
      }
      return result;
    },
  });
  const adapter = new PrismaPg(pool);
  const connect = adapter.connect.bind(adapter);
  adapter.connect = async () => {
    const connection = await connect();
    const queryRaw = connection.queryRaw.bind(connection);
    connection.queryRaw = async (sql) => {
      const result = await queryRaw(sql);
      const columnTypes = result.columnTypes.map((type, i) =>
        charColumns.has(result.columnNames[i]) ? ColumnTypeEnum.Character : type,
      );
      return { ...result, columnTypes };
    };
    return connection;
  };
  return adapter;
}

let engineClass: ReturnType<typeof loadEngine> | undefined;

/** The SQL that takes a database with all migrations to `schema`. Undefined if it is there already. */
export async function missingSql(schema: string): Promise<string | undefined> {
  engineClass ??= loadEngine();
  const database = await startScratchDatabase();
  const pool = new pg.Pool({ connectionString: database.url });
  try {
    await applyMigrations(database.url, MIGRATIONS);
    const adapter = bindMigrationAwareSqlAdapterFactory(adapterForIntrospection(pool));
    const engine = await (await engineClass).new({ datamodels: [["schema.prisma", schema]] }, () => undefined, adapter);
    const files = [{ path: "schema.prisma", content: schema }];
    const { exitCode, stdout } = await engine.diff({
      from: { tag: "schemaDatasource", files, configDir: "." },
      to: { tag: "schemaDatamodel", files },
      script: true,
      exitCode: true,
      filters: { externalTables: [], externalEnums: [] },
    });
    return exitCode === 0 ? undefined : `${stdout?.trim()}\n`;
  } finally {
    pool.on("error", () => undefined);
    await pool.end();
    await database.remove();
  }
}
