import { accountRouter } from "../account/router";
import { annotationsRouter } from "../annotation-records/router";
import { datasetsRouter } from "../datasets/router";
import { exportsRouter } from "../exports/router";
import { jobsRouter } from "../jobs/router";
import { meshesRouter } from "../meshes/router";
import { sharingRouter } from "../sharing/router";
import { transformsRouter } from "../transforms/router";
import { uploadsRouter } from "../uploads/router";
import { viewsRouter } from "../views/router";
import { router } from "./procedures";

export const appRouter = router({
  account: accountRouter,
  annotations: annotationsRouter,
  datasets: datasetsRouter,
  exports: exportsRouter,
  jobs: jobsRouter,
  meshes: meshesRouter,
  sharing: sharingRouter,
  transforms: transformsRouter,
  uploads: uploadsRouter,
  views: viewsRouter,
});

export type AppRouter = typeof appRouter;
