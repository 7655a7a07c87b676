"use client";

import { Annotation, type Author, MemoryServer, mergeAll } from "@lamella/annotation";
import type { DatasetInfo } from "@lamella/contracts";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { NoticePage } from "../../shell/notice-page";
import { SessionView, Waiting } from "../annotation-view";
import { StoreConnection } from "../saving/store-connection";
import { AnnotationSession } from "../session";
import { unsavedViews } from "../view-parts";

interface Props {
  readonly user: Author;
  readonly dataset: DatasetInfo;
  /** The annotations to show merged. With none, it is an empty sandbox. */
  readonly ids?: readonly string[];
  readonly relabel?: boolean;
}

/** An annotation that exists only in this page. */
export function UnsavedView({ user, dataset, ids = [], relabel = true }: Props): ReactNode {
  const [session, setSession] = useState<AnnotationSession>();
  const [sourceIds] = useState(ids);
  const content = useQuery({
    queryKey: ["unsaved", ids, relabel],
    queryFn: async () =>
      ids.length === 0
        ? new Annotation()
        : mergeAll(
            ids.map((id) => ({ id, load: () => new StoreConnection(id).load() })),
            { relabel, datasetLayers: dataset.layers },
          ),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
    structuralSharing: false,
    retry: false,
  });
  useEffect(() => {
    if (!content.data) return undefined;
    const opened = new AnnotationSession("unsaved", user.id, new MemoryServer(content.data, user), sourceIds);
    setSession(opened);
    return opened.open();
  }, [content.data, user, sourceIds]);
  if (content.isError) return <NoticePage title="These annotations cannot be merged" text={content.error.message} />;
  if (!session) return <Waiting text="Loading" />;
  return <SessionView session={session} owner={user.name} dataset={dataset} views={unsavedViews} />;
}
