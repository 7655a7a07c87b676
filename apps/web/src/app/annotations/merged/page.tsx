import { getReadyDataset } from "@lamella/catalog";
import { SECRET_PARAMETER } from "@lamella/contracts";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { UnsavedView } from "../../../annotation/unsaved/unsaved-view";
import { mergeableAnnotations, mergeIdsSchema } from "../../../annotation-records/merge";
import { datasetInfo } from "../../../datasets/dataset-info";
import { asRefusal } from "../../../server/http";
import { requireUser } from "../../../server/require-user";
import { services } from "../../../server/services";
import { NoticePage } from "../../../shell/notice-page";

export const metadata: Metadata = { title: "Merged view" };

export default async function MergedPage({
  searchParams,
}: {
  searchParams: Promise<Record<string, unknown>>;
}): Promise<ReactNode> {
  const query = await searchParams;
  const user = { ...(await requireUser()), linkSecret: query[SECRET_PARAMETER]?.toString() };
  try {
    const records = await mergeableAnnotations(services(), user, mergeIdsSchema.parse(String(query.ids).split(",")));
    const dataset = datasetInfo(await getReadyDataset(services().catalog, user, records[0].datasetId));
    const ids = records.map(({ id }) => id);
    return (
      <UnsavedView
        user={{ id: user.id, name: user.name }}
        dataset={dataset}
        ids={ids}
        relabel={query.relabel !== "false"}
      />
    );
  } catch (error) {
    const refused = asRefusal(error);
    if (!refused) throw error;
    return <NoticePage title="These annotations cannot be merged" text={refused.message} />;
  }
}
