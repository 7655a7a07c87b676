import { getAnnotation, getReadyDataset, getView, RefusedError } from "@lamella/catalog";
import { recordId } from "@lamella/contracts";
import { Button } from "@mantine/core";
import type { Metadata } from "next";
import { notFound } from "next/navigation";
import { cache, type ReactNode } from "react";
import { AnnotationView } from "../../../annotation/annotation-view";
import { loadViews } from "../../../annotation/view-parts";
import { type AnnotationInfo, annotationInfo } from "../../../annotation-records/annotation-info";
import { datasetInfo } from "../../../datasets/dataset-info";
import { requireUser } from "../../../server/require-user";
import { services } from "../../../server/services";
import { NoticePage } from "../../../shell/notice-page";

interface Props {
  readonly params: Promise<{ id: string }>;
}

const annotationOf = cache(async (given: string): Promise<AnnotationInfo> => {
  const user = await requireUser();
  const id = recordId.safeParse(given).data ?? notFound();
  try {
    return annotationInfo(await getAnnotation(services().catalog, user, id));
  } catch (error) {
    if (error instanceof RefusedError) notFound();
    throw error;
  }
});

export async function generateMetadata({ params }: Props): Promise<Metadata> {
  const { name, dataset } = await annotationOf((await params).id);
  return { title: name || `Annotation of ${dataset.name}` };
}

export default async function AnnotationPage({ params }: Props): Promise<ReactNode> {
  const { id, owner, dataset } = await annotationOf((await params).id);
  const [user, { catalog }] = [await requireUser(), services()];
  try {
    const ready = datasetInfo(await getReadyDataset(catalog, user, dataset.id));
    const views = await loadViews(id, (key) => getView(catalog, user, key));
    return <AnnotationView key={id} id={id} userId={user.id} owner={owner.name} dataset={ready} views={views} />;
  } catch (error) {
    if (!(error instanceof RefusedError)) throw error;
    return (
      <NoticePage title="This annotation's dataset is not ready" text={error.message}>
        <Button component="a" href={`/api/v14/annotations/${id}/download`} variant="default">
          Download the annotation
        </Button>
      </NoticePage>
    );
  }
}
