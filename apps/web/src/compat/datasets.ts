import { type DatasetRecord, findDatasets } from "@lamella/catalog";
import type { LayerInfo } from "@lamella/contracts";
import { dtypeBytes } from "@lamella/geometry";
import { z } from "zod";
import { datasetInfo } from "../datasets/dataset-info";
import { dataStoreOf, ORGANIZATION, type Routes } from "./route";

/** WEBKNOSSOS's name for a voxel's type. RGB is the one case in which it counts all channels. */
function elementClass({ dtype, channels }: LayerInfo): string {
  if (dtype === "uint8" && channels === 3) return "uint24";
  return dtype.startsWith("float") ? (dtypeBytes(dtype) === 4 ? "float" : "double") : dtype;
}

function dataLayer(layer: LayerInfo): object {
  const { name, category, dataFormat, boundingBox, defaultViewConfiguration } = layer;
  const [width, height, depth] = boundingBox.size;
  const largestSegmentId = Number(layer.largestSegmentId);
  return {
    name,
    category,
    boundingBox: { topLeft: boundingBox.topLeft, width, height, depth },
    elementClass: elementClass(layer),
    numChannels: layer.channels,
    dataFormat,
    mags: layer.mags.map((mag) => ({ mag })),
    resolutions: layer.mags,
    largestSegmentId: Number.isSafeInteger(largestSegmentId) ? largestSegmentId : layer.largestSegmentId,
    defaultViewConfiguration,
  };
}

function dataSource(dataset: DatasetRecord): object {
  const id = { name: dataset.directory, team: ORGANIZATION };
  // The key `status` is what marks a dataset as unusable.
  if (dataset.status !== "ready") return { id, status: dataset.reason };
  const { voxelSize, unit, layers } = datasetInfo(dataset);
  return { id, scale: { factor: voxelSize, unit }, dataLayers: layers.map(dataLayer) };
}

const querySchema = z.object({
  isActive: z.stringbool().optional(),
  searchQuery: z.string().optional(),
});

export const datasetRoutes: Routes = {
  async "GET datasets"({ catalog, actor, request, query }) {
    const { isActive, searchQuery } = querySchema.parse(Object.fromEntries([...query].filter(([, value]) => value)));
    const datasets = await findDatasets(catalog, actor, { search: searchQuery });
    return Response.json(
      datasets
        .filter(({ status }) => isActive === undefined || isActive === (status === "ready"))
        .map((dataset) => ({
          id: dataset.id,
          name: dataset.name,
          directoryName: dataset.directory,
          description: dataset.description,
          created: dataset.createdAt.getTime(),
          isActive: dataset.status === "ready",
          isPublic: false,
          owningOrganization: ORGANIZATION,
          // There are no folders, and clients require the key.
          folderId: "0".repeat(24),
          allowedTeams: [],
          tags: [],
          dataStore: dataStoreOf(request),
          dataSource: dataSource(dataset),
        })),
    );
  },
};
