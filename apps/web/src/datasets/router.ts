import { type DatasetRecord, getReadyDataset, listDatasets } from "@lamella/catalog";
import { type DatasetInfo, recordId } from "@lamella/contracts";
import { z } from "zod";
import { router, userProcedure, visitorProcedure } from "../api/procedures";
import { listInput } from "../lists/list-input";
import { datasetGrant, datasetInfo } from "./dataset-info";

/** `created` is in epoch milliseconds. The grant lets a list show thumbnails without a call for each. */
export type ListedDataset = { readonly created: number } & (
  | (DatasetInfo & { readonly status: "ready"; readonly grant: string })
  | (Pick<DatasetInfo, "id" | "name" | "description"> & {
      readonly status: "pending" | "broken" | "missing";
      readonly reason: string;
    })
);

function listed(dataset: DatasetRecord, secret: string): ListedDataset {
  const { id, name, description, status, reason } = dataset;
  const created = dataset.createdAt.getTime();
  if (status === "ready") return { ...datasetInfo(dataset), created, status, grant: datasetGrant(dataset, secret) };
  return { id, name, description, created, status, reason: reason ?? "" };
}

const datasetProcedure = visitorProcedure
  .input(z.object({ id: recordId }))
  .use(async ({ ctx, input, next }) =>
    next({ ctx: { dataset: await getReadyDataset(ctx.catalog, ctx.visitor, input.id) } }),
  );

export const datasetsRouter = router({
  list: userProcedure.input(listInput(["name", "created"], false)).query(async ({ ctx, input }) => {
    const { items, total } = await listDatasets(ctx.catalog, ctx.actor, input);
    return { items: items.map((dataset) => listed(dataset, ctx.config.secret)), total };
  }),

  get: datasetProcedure.query(({ ctx }) => datasetInfo(ctx.dataset)),

  grant: datasetProcedure.query(({ ctx }) => datasetGrant(ctx.dataset, ctx.config.secret)),
});
