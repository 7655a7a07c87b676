import { getChangeableDataset, RefusedError, recordFolder } from "@lamella/catalog";
import {
  folderReportSchema,
  GRANT_HEADER,
  recordId,
  TRANSFORMS_PATH,
  transformsRequestSchema,
} from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import { router, userProcedure } from "../api/procedures";

export const transformsRouter = router({
  /** Replaces the transforms of some layers in the dataset's files. */
  save: userProcedure
    .input(transformsRequestSchema.omit({ directory: true }).extend({ datasetId: recordId }))
    .mutation(async ({ ctx: { catalog, actor, config }, input: { datasetId, layers } }) => {
      const { directory } = await getChangeableDataset(catalog, actor, datasetId);
      const response = await fetch(config.dataStoreUrl + TRANSFORMS_PATH, {
        method: "PUT",
        headers: { [GRANT_HEADER]: signGrant({ kind: "service" }, config.secret), "content-type": "application/json" },
        body: JSON.stringify({ directory, layers }),
      });
      const answer: { message?: string } = await response.json();
      if (!response.ok) throw new RefusedError("conflict", answer.message ?? "The transforms were not saved.");
      await recordFolder(catalog, folderReportSchema.parse(answer));
    }),
});
