import {
  formatBytes,
  GRANT_HEADER,
  GRANT_LIFETIME_MS,
  type JobProgress,
  type Manifest,
  UPLOAD_LIMITS,
  UPLOADS_PATH,
} from "@lamella/contracts";
import type { DetailedError } from "tus-js-client";
import { api, isRefusal } from "../api/client";
import type { UploadPlan } from "./router";
import type { ChosenFile } from "./selection";

/** Each request carries a fresh grant, and must fit through a reverse proxy. */
const REQUEST_BYTES = 16 * 2 ** 20;
const RETRY_MS = 2000;
/** Twelve hours without a byte getting through. */
const MAX_RETRIES = 21_600;
const UNREADABLE = "A file has been changed, moved or deleted since it was chosen. Choose the files again.";

/** Where the browser remembers the upload of these very files. `crypto.subtle` is missing on plain HTTP. */
function storageKey(files: readonly ChosenFile[]): string {
  let [a, b] = [0x811c9dc5, 1];
  for (const { path, file } of files) {
    for (const character of `${path}\0${file.size}\0${file.lastModified}\0`) {
      a = Math.imul(a ^ character.charCodeAt(0), 0x01000193);
      b = Math.imul(b + a, 0x85ebca6b) ^ (b >>> 13);
    }
  }
  return `lamella.upload.${files.length}.${a >>> 0}.${b >>> 0}`;
}

function bundle(files: readonly ChosenFile[]): Blob {
  const manifest: Manifest = files.map(({ path, file }) => ({ path, size: file.size }));
  const blob = new Blob([`${JSON.stringify(manifest)}\n`, ...files.map(({ file }) => file)]);
  const { bytes, files: count } = UPLOAD_LIMITS;
  if (files.length <= count && blob.size <= bytes) return blob;
  throw new Error(`An upload has at most ${count.toLocaleString()} files and ${formatBytes(bytes)}.`);
}

function renewedGrant(): () => Promise<string> {
  let [grant, renewAt] = ["", 0];
  return async () => {
    if (Date.now() > renewAt) [grant, renewAt] = [await api.uploads.grant.query(), Date.now() + GRANT_LIFETIME_MS / 3];
    return grant;
  };
}

/** 401 is a grant that ran out on the way; 409 and 423 come while the server still reads a broken request. */
function mayPass({ originalResponse, causingError }: DetailedError): boolean {
  const status = originalResponse?.getStatus() ?? 0;
  return !isRefusal(causingError) && (status < 400 || status >= 500 || [401, 408, 409, 423].includes(status));
}

/** Resolves to the upload's URL once the server has all bytes. Aborting deletes what it has. */
async function send(
  blob: Blob,
  key: string,
  signal: AbortSignal,
  report: (progress: JobProgress) => void,
): Promise<string> {
  const { Upload } = await import("tus-js-client");
  signal.throwIfAborted();
  const grant = renewedGrant();
  let sent = 0;
  let since: { time: number; sent: number } | undefined;
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => void upload.abort().finally(() => reject(error));
    const upload = new Upload(blob, {
      endpoint: UPLOADS_PATH,
      uploadUrl: localStorage.getItem(key),
      storeFingerprintForResuming: false,
      chunkSize: REQUEST_BYTES,
      retryDelays: new Array(MAX_RETRIES).fill(RETRY_MS),
      onBeforeRequest: async (request) => request.setHeader(GRANT_HEADER, await grant()),
      onAfterResponse(request, response) {
        // tus would take any refusal of its question for a lost upload, and start from nothing.
        const status = response.getStatus();
        if (request.getMethod() === "HEAD" && (status === 401 || status >= 500)) throw new Error(`Status ${status}`);
      },
      onUploadUrlAvailable: () => localStorage.setItem(key, upload.url ?? ""),
      onProgress(bytes) {
        sent = bytes;
        since ??= { time: performance.now(), sent };
        const perSec = (1000 * (sent - since.sent)) / (performance.now() - since.time);
        const stage = `Uploading: ${formatBytes(sent)} of ${formatBytes(blob.size)}`;
        report({ stage, share: sent / blob.size, remainingSec: perSec > 0 ? (blob.size - sent) / perSec : undefined });
      },
      onShouldRetry(error) {
        since = undefined;
        report({ stage: "The connection is broken. Trying again", share: sent / blob.size });
        // To the browser's request, a file that cannot be read looks like a broken connection.
        const next = blob.slice(Math.max(0, sent - REQUEST_BYTES), sent + REQUEST_BYTES);
        next.arrayBuffer().catch(() => fail(new Error(UNREADABLE)));
        return mayPass(error);
      },
      onError(error) {
        const { originalResponse, causingError } = error as DetailedError;
        reject(new Error(originalResponse?.getBody() || causingError?.message || "The server cannot be reached."));
      },
      onSuccess: () => resolve(upload.url ?? ""),
    });
    signal.addEventListener("abort", () => {
      fail(signal.reason);
      localStorage.removeItem(key);
      const { url } = upload;
      // An upload that cannot be deleted now expires by itself.
      const remove = (token: string): Promise<unknown> =>
        fetch(url ?? "", { method: "DELETE", headers: { "tus-resumable": "1.0.0", [GRANT_HEADER]: token } });
      if (url)
        grant()
          .then(remove)
          .catch(() => undefined);
    });
    upload.start();
  });
}

/** Sends the files, or what an earlier attempt has left to send, and resolves to the id of their job. */
export async function uploadFiles(
  files: readonly ChosenFile[],
  plan: UploadPlan,
  signal: AbortSignal,
  report: (progress: JobProgress) => void,
): Promise<string> {
  const key = storageKey(files);
  const id = (await send(bundle(files), key, signal, report)).slice(-24);
  for (;;) {
    signal.throwIfAborted();
    try {
      await api.uploads.finish.mutate({ ...plan, id });
      localStorage.removeItem(key);
      return id;
    } catch (error) {
      if (isRefusal(error)) throw error;
      report({ stage: "The job cannot be started. Trying again", share: 1 });
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
