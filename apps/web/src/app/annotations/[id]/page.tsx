import { getAnnotation, getReadyDataset, isGuest, RefusedError, type Visitor } from "@lamella/catalog";
import { recordId, SECRET_PARAMETER, VIEW_PARAMETER } from "@lamella/contracts";
import { Button } from "@mantine/core";
import type { Metadata } from "next";
import { notFound } from "next/navigation";
import { cache, type ReactNode } from "react";
import { AnnotationView } from "../../../annotation/annotation-view";
import { loadViews } from "../../../annotation/view-parts";
import { type AnnotationInfo, annotationInfo } from "../../../annotation-records/annotation-info";
import { datasetInfo } from "../../../datasets/dataset-info";
import { currentUser, requireUser } from "../../../server/require-user";
import { services } from "../../../server/services";
import { NoticePage } from "../../../shell/notice-page";
import { viewFor } from "../../../views/view-for";

interface Props {
  readonly params: Promise<{ id: string }>;
  readonly searchParams: Promise<Record<string, string | string[] | undefined>>;
}

const lookUp = cache(
  async (id: string, linkSecret?: string): Promise<{ annotation: AnnotationInfo; visitor: Visitor }> => {
    const user = await currentUser();
    const visitor = user ? { ...user, linkSecret } : { linkSecret };
    try {
      if (recordId.safeParse(id).success)
        return { visitor, annotation: annotationInfo(await getAnnotation(services().catalog, visitor, id)) };
    } catch (error) {
      if (!(error instanceof RefusedError)) throw error;
    }
    await requireUser();
    notFound();
  },
);

const annotationOf = async ({ params, searchParams }: Props): ReturnType<typeof lookUp> =>
  lookUp((await params).id, (await searchParams)[SECRET_PARAMETER]?.toString());

export async function generateMetadata(props: Props): Promise<Metadata> {
  const { name, dataset } = (await annotationOf(props)).annotation;
  return { title: name || `Annotation of ${dataset.name}` };
}

export default async function AnnotationPage(props: Props): Promise<ReactNode> {
  const [{ annotation, visitor }, { catalog }] = [await annotationOf(props), services()];
  const { id, owner, dataset, mayShare } = annotation;
  const shortLink = (await props.searchParams)[VIEW_PARAMETER]?.toString();
  try {
    const ready = datasetInfo(await getReadyDataset(catalog, visitor, dataset.id));
    const views = await loadViews(id, (key) => viewFor(catalog, visitor, key, shortLink));
    const userId = isGuest(visitor) ? undefined : visitor.id;
    return (
      <AnnotationView
        key={id}
        id={id}
        userId={userId}
        mayShare={mayShare}
        owner={owner.name}
        dataset={ready}
        views={views}
      />
    );
  } catch (error) {
    if (!(error instanceof RefusedError)) throw error;
    const query = new URLSearchParams(visitor.linkSecret ? { [SECRET_PARAMETER]: visitor.linkSecret } : {});
    return (
      <NoticePage title="This annotation's dataset is not ready" text={error.message}>
        <Button component="a" href={`/api/v14/annotations/${id}/download?${query}`} variant="default">
          Download the annotation
        </Button>
      </NoticePage>
    );
  }
}
