import { AsyncLocalStorage } from "node:async_hooks";
import { randomBytes } from "node:crypto";
import { mkdir, readdir, statfs } from "node:fs/promises";
import { join } from "node:path";
import { formatBytes, GRANT_HEADER, UPLOAD_LIMITS, UPLOADS_FOLDER, UPLOADS_PATH, uploadName } from "@lamella/contracts";
import { type ServiceConfig, verifyGrant } from "@lamella/contracts/node";
import type { Server } from "@tus/server";
import type { FastifyInstance } from "fastify";
import { removeAbandoned } from "./abandoned";

const SWEEP_INTERVAL_MS = 60 * 60_000;

/** Whose each request is, once its grant has been checked. */
const uploader = new AsyncLocalStorage<string>();

/** tus sends what is thrown in this shape. */
const refusal = (status: number, body: string): Error => Object.assign(new Error(body), { status_code: status, body });

async function admit(folder: string, userId: string, size: number | undefined): Promise<void> {
  const { bytes, unfinished, idleDays } = UPLOAD_LIMITS;
  if (size === undefined) throw refusal(400, "An upload must state its length.");
  if (size > bytes) throw refusal(413, `An upload has at most ${formatBytes(bytes)}.`);
  const { bavail, bsize } = await statfs(folder);
  if (size > bavail * bsize) throw refusal(413, `The server's disk has no room for ${formatBytes(size)}.`);
  const own = (await readdir(folder)).filter((name) => name.startsWith(userId) && !name.endsWith(".json"));
  if (own.length >= unfinished) {
    throw refusal(
      429,
      `You have ${unfinished} unfinished uploads. Finish one, or wait ${idleDays} days for them to expire.`,
    );
  }
}

/** Loaded by the first upload, so that the start does not wait for it. */
async function openTus(folder: string): Promise<Server> {
  const [{ Server }, { FileStore }] = await Promise.all([import("@tus/server"), import("@tus/file-store")]);
  return new Server({
    path: UPLOADS_PATH,
    datastore: new FileStore({ directory: folder }),
    relativeLocation: true,
    allowedOrigins: () => false,
    namingFunction: () => uploadName(uploader.getStore() ?? "", randomBytes(12).toString("hex")),
    async onUploadCreate(_request, { id, size }) {
      await mkdir(folder, { recursive: true });
      await admit(folder, id.split("-")[0], size);
      return {};
    },
  });
}

/** Receives resumable uploads. Their bytes are only stored here: a job unpacks them. */
export async function uploads(
  app: FastifyInstance,
  { config }: { config: Pick<ServiceConfig, "dataFolder" | "secret"> },
): Promise<void> {
  const folder = join(config.dataFolder, UPLOADS_FOLDER);
  const sweep = (): void => void removeAbandoned(folder).catch((error: unknown) => app.log.error(error));
  sweep();
  setInterval(sweep, SWEEP_INTERVAL_MS).unref();

  let tus: Promise<Server> | undefined;
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _body, done) => done(null));
  const routes = [
    { method: ["POST"], url: UPLOADS_PATH },
    { method: ["HEAD", "PATCH", "DELETE"], url: `${UPLOADS_PATH}/:name` },
  ];
  for (const route of routes) {
    app.route<{ Params: { name?: string } }>({
      ...route,
      async handler(request, reply) {
        const grant = verifyGrant(request.headers[GRANT_HEADER], config.secret);
        if (!grant) return reply.code(401).send("This request needs a grant that has not expired.");
        if (grant.kind !== "upload") return reply.code(403).send("The grant is not for uploads.");
        const { name } = request.params;
        const isOwn = name === undefined || new RegExp(`^${uploadName(grant.userId, "[0-9a-f]{24}")}$`).test(name);
        // tus takes the name from the end of the URL, so nothing may follow the one that was checked.
        if (!isOwn || request.url.includes("?")) return reply.code(404).send("You have no such upload.");
        tus ??= openTus(folder);
        const server = await tus;
        reply.hijack();
        await uploader.run(grant.userId, () => server.handle(request.raw, reply.raw));
      },
    });
  }
}
