import { FormatError } from "../../errors";
import { encodePath } from "../http";

export interface S3Address {
  /** The URL up to and including the bucket. */
  readonly root: string;
  /** Undefined for Amazon's own service. */
  readonly endpoint: string | undefined;
  readonly bucket: string;
  readonly path: string;
}

const isLoopback = (host: string): boolean => /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])(:\d+)?$/.test(host);

/** Reads `s3://bucket/key`, and WEBKNOSSOS's `s3://host/bucket/key`, whose host has a dot or a port. */
export function parseS3Url(location: string): S3Address {
  const [host, ...parts] = location.slice("s3://".length).split("/");
  const inHost = /[.:]/.test(host) ? /^(.+)\.s3([.-][\w-]+)?\.amazonaws\.com$/.exec(host)?.[1] : host;
  const bucket = inHost ?? parts.shift();
  if (!bucket || !/^\w[\w.-]*$/.test(bucket)) throw new FormatError(`${location} names no bucket`);
  const configured = process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL || undefined;
  const named = host.endsWith(".amazonaws.com") ? undefined : `${isLoopback(host) ? "http" : "https"}://${host}`;
  return {
    root: inHost ? `s3://${host}` : `s3://${host}/${bucket}`,
    endpoint: host === inHost ? configured : named,
    bucket,
    path: parts.join("/"),
  };
}

/** Where a public bucket answers without credentials. */
export function publicUrl({ endpoint, bucket, path }: S3Address): string {
  const amazon = bucket.includes(".") ? `https://s3.amazonaws.com/${bucket}` : `https://${bucket}.s3.amazonaws.com`;
  return `${endpoint ? `${endpoint.replace(/\/$/, "")}/${bucket}` : amazon}/${encodePath(path)}`;
}
