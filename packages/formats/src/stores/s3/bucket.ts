import { type CompletedPart, S3, S3ServiceException } from "@aws-sdk/client-s3";
import { FormatError, messageOf } from "../../errors";
import { ChangedMeanwhile, fetchHead, type Get, remoteFile } from "../remote-file";
import type { ByteStore, Content } from "../store";
import { updateInTurn } from "../turns";
import type { S3Address } from "./address";

const PART_BYTES = 8 * 2 ** 20;

/** By endpoint. Undefined where there are no credentials. */
const clients = new Map<string | undefined, Promise<S3 | undefined>>();

function clientFor(endpoint: string | undefined): Promise<S3 | undefined> {
  const connect = (): Promise<S3 | undefined> => {
    // The SDK is bundled at a version that supports this Node.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
    const client = new S3({
      endpoint,
      forcePathStyle: endpoint !== undefined,
      region: process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || "us-east-1",
      followRegionRedirects: true,
      // Services other than Amazon's often lack the newer checksums.
      requestChecksumCalculation: "WHEN_REQUIRED",
      responseChecksumValidation: "WHEN_REQUIRED",
    });
    return client.config.credentials().then(
      () => client,
      () => undefined,
    );
  };
  const client = clients.get(endpoint) ?? connect();
  clients.set(endpoint, client);
  return client;
}

const statusOf = (error: unknown): number | undefined =>
  error instanceof S3ServiceException ? error.$metadata.httpStatusCode : undefined;

/** Parts of one size, as some services demand. The last is shorter, and may be empty. */
async function* inParts(content: Content): AsyncGenerator<Uint8Array> {
  let [held, length]: [Uint8Array[], number] = [[], 0];
  for await (const bytes of content) {
    held.push(bytes);
    length += bytes.length;
    if (length < PART_BYTES) continue;
    let rest: Uint8Array = Buffer.concat(held);
    for (; rest.length >= PART_BYTES; rest = rest.subarray(PART_BYTES)) yield rest.subarray(0, PART_BYTES);
    [held, length] = [[rest], rest.length];
  }
  yield Buffer.concat(held);
}

/** Fails with status 412 unless the object still has the tag `replaced`, or is still absent. */
async function replace(s3: S3, object: { Bucket: string; Key: string }, content: Content, replaced?: string) {
  const condition = replaced === undefined ? { IfNoneMatch: "*" } : { IfMatch: replaced };
  const Parts: CompletedPart[] = [];
  let UploadId: string | undefined;
  try {
    for await (const Body of inParts(content)) {
      if (UploadId || Body.length === PART_BYTES) {
        if (Body.length === 0) continue;
        UploadId ??= (await s3.createMultipartUpload(object)).UploadId;
        const PartNumber = Parts.length + 1;
        Parts.push({ PartNumber, ETag: (await s3.uploadPart({ ...object, UploadId, PartNumber, Body })).ETag });
      } else if (Body.length > 0) await s3.putObject({ ...object, ...condition, Body });
      else if (replaced !== undefined) await s3.deleteObject({ ...object, IfMatch: replaced });
    }
    if (UploadId) await s3.completeMultipartUpload({ ...object, ...condition, UploadId, MultipartUpload: { Parts } });
  } catch (error) {
    if (UploadId) await s3.abortMultipartUpload({ ...object, UploadId }).catch(() => undefined);
    throw error;
  }
}

export type Bucket = Required<Pick<ByteStore, "open" | "update" | "list">>;

/** Takes keys that count from the bucket's root. Undefined if there are no credentials. */
export async function openBucket({ root, endpoint, bucket: Bucket }: S3Address): Promise<Bucket | undefined> {
  const s3 = await clientFor(endpoint);
  if (!s3) return undefined;
  const failure = (Key: string, verb: string, cause: unknown): Error => {
    const isLasting = [400, 401, 403, 404].includes(statusOf(cause) ?? 0);
    return new (isLasting ? FormatError : Error)(`${root}/${Key} cannot be ${verb}: ${messageOf(cause)}`, { cause });
  };
  const open = async (Key: string) => {
    const get: Get = async (Range) => {
      try {
        const { Body, ContentRange, ContentEncoding, ETag = "" } = await s3.getObject({ Bucket, Key, Range });
        const body = (await Body?.transformToByteArray()) ?? new Uint8Array();
        return { body, contentRange: ContentRange, contentEncoding: ContentEncoding || undefined, validator: ETag };
      } catch (error) {
        if (error instanceof S3ServiceException && error.name === "NoSuchKey") return undefined;
        if (statusOf(error) === 416 && Range) return get();
        throw failure(Key, "read", error);
      }
    };
    const head = await fetchHead(get, `${root}/${Key}`);
    return head && { ...remoteFile(get, `${root}/${Key}`, head), tag: head.validator };
  };
  return {
    open,
    update: (Key, change) =>
      updateInTurn(`${root}/${Key}`, async () => {
        const current = await open(Key);
        try {
          await replace(s3, { Bucket, Key }, change(current), current?.tag);
          return true;
        } catch (error) {
          if (error instanceof ChangedMeanwhile || statusOf(error) === 412 || statusOf(error) === 409) return false;
          throw error instanceof S3ServiceException ? failure(Key, "written", error) : error;
        }
      }),
    async list(folder) {
      const Prefix = folder && `${folder}/`;
      const names: string[] = [];
      let ContinuationToken: string | undefined;
      do {
        const page = await s3.listObjectsV2({ Bucket, Prefix, Delimiter: "/", ContinuationToken });
        for (const { Prefix: path = "" } of page.CommonPrefixes ?? []) names.push(path.slice(Prefix.length, -1));
        for (const { Key = "" } of page.Contents ?? []) names.push(Key.slice(Prefix.length));
        ContinuationToken = page.NextContinuationToken;
      } while (ContinuationToken);
      return names.filter(Boolean);
    },
  };
}
