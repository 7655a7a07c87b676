import { openDatabase } from "@lamella/catalog";
import { GRANT_HEADER, UPLOADS_PATH } from "@lamella/contracts";
import { PostgresQueue } from "@lamella/flows";
import type { Vec3 } from "@lamella/geometry";
import { expect } from "@playwright/test";
import sharp from "sharp";
import type { JobInfo } from "../../apps/web/src/jobs/router";
import type { UploadPlan } from "../../apps/web/src/uploads/router";
import { noiseAt } from "./patterns";
import type { Server, User } from "./server";

export type Files = Record<string, Buffer>;

/** Slices of `noiseAt`, written by libvips and numbered without padding. */
export async function tiffStack([width, height, depth]: Vec3, folder = ""): Promise<Files> {
  const files: Files = {};
  for (let z = 0; z < depth; z++) {
    const pixels = new Uint8Array(width * height).map((_, at) => noiseAt([at % width, Math.floor(at / width), z]));
    const image = sharp(pixels, { raw: { width, height, channels: 1 } }).toColourspace("b-w");
    files[`${folder}slice ${z + 1}.tif`] = await image.tiff({ compression: "deflate" }).toBuffer();
  }
  return files;
}

/** Uploads as a script would, in one request, and returns the job's id. */
export async function uploadAs(user: User, files: Files, plan: Partial<UploadPlan>): Promise<string> {
  const manifest = Object.entries(files).map(([path, bytes]) => ({ path, size: bytes.length }));
  const body = Buffer.concat([Buffer.from(`${JSON.stringify(manifest)}\n`), ...Object.values(files)]);
  const headers = {
    [GRANT_HEADER]: await user.api.uploads.grant.query(),
    "tus-resumable": "1.0.0",
    "upload-length": `${body.length}`,
    "content-type": "application/offset+octet-stream",
  };
  const response = await fetch(user.server.url + UPLOADS_PATH, { method: "POST", headers, body });
  expect(response.status).toBe(201);
  const id = response.headers.get("location")?.slice(-24) ?? "";
  await user.api.uploads.finish.mutate({ id, layer: "color", category: "color", ...plan });
  return id;
}

/** The job once it has failed, asks something, or has made a dataset that can be opened. */
export async function settled({ api }: User, id: string): Promise<JobInfo> {
  const isSettled = ({ state, dataset }: JobInfo): boolean => dataset !== null || ["failed", "waiting"].includes(state);
  await expect.poll(async () => isSettled(await api.jobs.get.query({ id })), { intervals: [200] }).toBe(true);
  return api.jobs.get.query({ id });
}

export async function sql(server: Server, ...statements: string[]): Promise<void> {
  const db = openDatabase(await server.databaseUrl());
  for (const statement of statements) await db.$executeRawUnsafe(statement);
  await db.$disconnect();
}

/** Keeps conversions halfway: tasks that are queued for a pyramid, until the returned function is called, never start. */
export async function holdPyramids(server: Server): Promise<() => Promise<void>> {
  await (await new PostgresQueue(await server.databaseUrl()).connect()).close();
  await sql(
    server,
    "create function hold() returns trigger language plpgsql as $$ begin new.run_at = '2999-01-01'; return new; end $$",
    `create trigger hold before insert on lamella_queue._private_jobs for each row
      when (new.payload::text not like '%lamella.convert%') execute function hold()`,
  );
  return () => sql(server, "drop function hold cascade");
}
