import { getReadyDataset, mayChangeDataset, RefusedError } from "@lamella/catalog";
import { type DatasetInfo, recordId } from "@lamella/contracts";
import { Button } from "@mantine/core";
import type { Metadata } from "next";
import { notFound } from "next/navigation";
import { cache, type ReactNode } from "react";
import { requireUser } from "../server/require-user";
import { services } from "../server/services";
import { NoticePage } from "../shell/notice-page";
import { datasetInfo } from "./dataset-info";

export interface DatasetPageProps {
  /** `<name>-<id>`. Only the id counts, so a link outlives a change of name. */
  readonly params: Promise<{ slug: string }>;
}

const datasetOf = cache(async (slug: string): Promise<{ info: DatasetInfo; mayChange: boolean } | RefusedError> => {
  const user = await requireUser();
  const id = recordId.safeParse(slug.split("-").at(-1)).data ?? notFound();
  try {
    const dataset = await getReadyDataset(services().catalog, user, id);
    return { info: datasetInfo(dataset), mayChange: mayChangeDataset(user, dataset) };
  } catch (error) {
    if (!(error instanceof RefusedError)) throw error;
    return error.refusal === "not-found" ? notFound() : error;
  }
});

export async function datasetMetadata({ params }: DatasetPageProps): Promise<Metadata> {
  const dataset = await datasetOf((await params).slug);
  return { title: dataset instanceof RefusedError ? "Dataset" : dataset.info.name };
}

/** What `show` makes of the page's dataset, or why that is not ready. */
export async function datasetPage(
  { params }: DatasetPageProps,
  show: (dataset: DatasetInfo, mayChange: boolean) => ReactNode,
): Promise<ReactNode> {
  const dataset = await datasetOf((await params).slug);
  if (!(dataset instanceof RefusedError)) return show(dataset.info, dataset.mayChange);
  return (
    <NoticePage title="This dataset is not ready" text={dataset.message}>
      <Button component="a" href="/" variant="default">
        Back to the dashboard
      </Button>
    </NoticePage>
  );
}
