import { getJob, hasResult, RefusedError } from "@lamella/catalog";
import { exportPath } from "@lamella/contracts";
import { signGrant } from "@lamella/contracts/node";
import { attachment } from "./attachment";
import type { Routes } from "./route";

export const jobRoutes: Routes = {
  /** The data-store has the file. */
  async "GET jobs/:id/export"({ catalog, config, actor, id }) {
    const job = await getJob(catalog, actor, id);
    if (!hasResult(job)) throw new RefusedError("not-found", "The job has no file, or no longer has it.");
    const disposition = attachment(job.title.replace(/^Export /, ""), "tif");
    const grant = signGrant({ kind: "export", jobId: id, disposition }, config.secret);
    return new Response(null, {
      status: 303,
      headers: { location: `${exportPath(id)}?${new URLSearchParams({ grant })}` },
    });
  },
};
