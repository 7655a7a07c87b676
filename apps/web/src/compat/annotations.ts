import { writeNml } from "@lamella/annotation";
import { getAnnotation, getDataset, RefusedError } from "@lamella/catalog";
import { z } from "zod";
import { annotationInfo } from "../annotation-records/annotation-info";
import { importAnnotation } from "../annotation-records/import";
import { readAnnotation } from "../annotation-records/tracing-store";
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

/** Writes no faster than the client reads. */
function streamOf(chunks: Iterable<string>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.iterator]();
  return new ReadableStream({
    pull(controller) {
      const { done, value } = iterator.next();
      if (done) controller.close();
      else controller.enqueue(Buffer.from(value));
    },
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

  async "GET annotations/:id/info"({ catalog, actor, request, id }) {
    const record = await getAnnotation(catalog, actor, id);
    const { name, description, version, created, modified, dataset, layers, access } = annotationInfo(record);
    return Response.json({
      id,
      name,
      description,
      version,
      created,
      modified,
      typ: "Explorational",
      state: "Active",
      owner: person(record.owner),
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
  },

  async "GET annotations/:id/download"({ catalog, config, actor, query, id }) {
    const version = versionSchema.parse(query.get("version") || undefined);
    const record = await getAnnotation(catalog, actor, id);
    // An annotation can be taken away even while its dataset's files are not there.
    const dataset = datasetInfo(await getDataset(catalog, actor, record.datasetId));
    const annotation = await readAnnotation(config, id, version);
    const nml = writeNml(annotation, {
      dataset: { ...dataset, organization: ORGANIZATION },
      annotationId: id,
      username: record.owner.name,
      created: record.createdAt.getTime(),
    });
    const stem = annotation.properties.name || `${dataset.name}-${id}`;
    const headers = {
      "content-type": "application/xml; charset=utf-8",
      "content-disposition": attachment(stem, "nml"),
      "cache-control": "no-store",
    };
    return new Response(streamOf(nml), { headers });
  },
};
