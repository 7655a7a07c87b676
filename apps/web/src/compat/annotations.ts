import { streamOfText, writeNml } from "@lamella/annotation";
import {
  type AnnotationRecord,
  getAnnotation,
  getDataset,
  isGuest,
  RefusedError,
  type Visitor,
} from "@lamella/catalog";
import { z } from "zod";
import { annotationInfo } from "../annotation-records/annotation-info";
import { importAnnotation } from "../annotation-records/import";
import { annotationZip, duplicateAnnotation, readAnnotation } from "../annotation-records/tracing-store";
import { datasetInfo } from "../datasets/dataset-info";
import { limited, MAX_UPLOAD_BYTES } from "../server/http";
import { attachment } from "./attachment";
import { dataStoreOf, ORGANIZATION, type Routes } from "./route";

const versionSchema = z
  .string()
  .regex(/^\d{1,15}$/, "A version is a whole number, 0 or more.")
  .transform(Number)
  .optional();

function person({ id, name, email }: { id: string; name: string; email: string }): object {
  const words = name.split(" ");
  const lastName = words.length > 1 ? words.pop() : "";
  return { id, firstName: words.join(" "), lastName, email };
}

const downloadSchema = z.object({
  version: versionSchema,
  skipVolumeData: z.stringbool().default(false),
  volumeDataZipFormat: z.enum(["wkw", "zarr3"]).default("wkw"),
});

function infoOf(record: AnnotationRecord, request: Request, visitor: Visitor): Response {
  const { id, name, description, version, created, modified, dataset, layers, access } = annotationInfo(record);
  return Response.json({
    id,
    name,
    description,
    version,
    created,
    modified,
    typ: "Explorational",
    state: record.isArchived ? "Finished" : "Active",
    visibility: { private: "Private", organization: "Internal", public: "Public" }[record.visibility],
    othersMayEdit: record.everyoneMayEdit,
    isLockedByOwner: record.isLocked,
    tags: record.tags,
    owner: person({ ...record.owner, ...(isGuest(visitor) && { email: "" }) }),
    organization: ORGANIZATION,
    datasetId: dataset.id,
    dataSetName: dataset.name,
    dataStore: dataStoreOf(request),
    annotationLayers: layers.map((layer) => ({
      tracingId: layer.id,
      typ: layer.type,
      name: layer.name,
      stats: layer.statistics,
    })),
    restrictions: { allowAccess: true, allowDownload: true, allowUpdate: access === "write" },
  });
}

export const annotationRoutes: Routes = {
  async "POST annotations/upload"(call) {
    const form = await (await limited(call.request, MAX_UPLOAD_BYTES)).formData().catch(() => {
      throw new RefusedError("invalid", "Send the files as multipart/form-data.");
    });
    const outcome = await importAnnotation(call, call.actor, form);
    if (outcome.status === "needs dataset") {
      throw new RefusedError("invalid", `${outcome.reason} Name one in the form field datasetId.`);
    }
    const messages = outcome.notices.map((warning) => ({ warning }));
    return Response.json({ annotation: { id: outcome.id, typ: "Explorational" }, messages });
  },

  async "POST annotations/:id/duplicate"(call) {
    const { catalog, actor, query, request, id } = call;
    const version = versionSchema.parse(query.get("version") || undefined);
    const copyId = await duplicateAnnotation(call, actor, await getAnnotation(catalog, actor, id), version);
    return infoOf(await getAnnotation(catalog, actor, copyId), request, actor);
  },
};

export const annotationReadingRoutes: Routes<Visitor> = {
  async "GET annotations/:id/info"({ catalog, actor, request, id }) {
    const record = await getAnnotation(catalog, actor, id);
    return infoOf(record, request, actor);
  },

  /** An NML or, with volume layers, a ZIP. */
  async "GET annotations/:id/download"({ catalog, config, actor, query, id }) {
    const asked = downloadSchema.parse(Object.fromEntries([...query].filter(([, value]) => value !== "")));
    const record = await getAnnotation(catalog, actor, id);
    // An annotation can be taken away even while its dataset's files are not there.
    const { name, voxelSize, unit } = datasetInfo(await getDataset(catalog, actor, record.datasetId));
    const { annotation, version } = await readAnnotation(config, id, asked.version);
    const context = {
      dataset: { id: record.datasetId, name, voxelSize, unit, organization: ORGANIZATION },
      annotationId: id,
      username: record.owner.name,
      created: record.createdAt.getTime(),
    };
    const stem = annotation.properties.name || `${name}-${id}`;
    const isZip = annotation.volumes.size > 0 && !asked.skipVolumeData;
    const body = isZip
      ? (await annotationZip(config, id, { version, format: asked.volumeDataZipFormat, stem, context })).body
      : streamOfText(writeNml(annotation, context));
    const headers = {
      "content-type": isZip ? "application/zip" : "application/xml; charset=utf-8",
      "content-disposition": attachment(stem, isZip ? "zip" : "nml"),
      "cache-control": "no-store",
    };
    return new Response(body, { headers });
  },
};
