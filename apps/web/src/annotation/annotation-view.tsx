"use client";

import type { DatasetInfo } from "@lamella/contracts";
import { ANNOTATION_SPACE, inverseObstacle } from "@lamella/scene";
import { Center, Loader, Stack, Text } from "@mantine/core";
import { Dropzone } from "@mantine/dropzone";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { ShareDialog } from "../sharing/share-dialog";
import { keepSaved, useStore, Workspace, type WorkspaceExtension, type WorkspaceHandle } from "../viewer";
import { boxCommands } from "./boxes/box-commands";
import { BOXES_TAB, BoxEditor } from "./boxes/box-editor";
import { boxTool } from "./boxes/box-tool";
import { BoxesPanel } from "./boxes/boxes-panel";
import { annotationCommands, HISTORY_TAB, storedCommands } from "./commands";
import { ExportDialogs } from "./files/export-dialogs";
import { importInto } from "./files/import-into";
import { HistoryPanel } from "./history/history-panel";
import { PreviewBanner } from "./history/preview-banner";
import { followVersionLink } from "./history/version-link";
import { InfoSection } from "./info-section";
import { MergeDialog } from "./merging/merge-dialog";
import { Company } from "./presence/company";
import { PeerMarks } from "./presence/peer-marks";
import { FollowingBanner } from "./presence/people";
import { RefusedEdits } from "./saving/refused-edits";
import { annotationScripting } from "./scripting";
import { SEGMENTS_TAB, SegmentList } from "./segments/segment-list";
import { segmentCommands } from "./segments/segment-menus";
import { SegmentsPanel } from "./segments/segments-panel";
import { StatisticsDialog } from "./segments/statistics-dialog";
import { AnnotationSession, useSession } from "./session";
import { COMMENTS_TAB, skeletonCommands, TREES_TAB } from "./skeleton/commands";
import { CommentsPanel } from "./skeleton/comments-panel";
import { Selection } from "./skeleton/selection";
import { SkeletonSection } from "./skeleton/skeleton-section";
import { SKELETON_TOOL, skeletonTool } from "./skeleton/skeleton-tool";
import { Tracer } from "./skeleton/tracer";
import { TreesPanel } from "./skeleton/trees-panel";
import { readSettings } from "./skeleton/view-settings";
import { TopBar } from "./top-bar";
import { UnsavedBanner } from "./unsaved/unsaved-banner";
import type { SavedViews } from "./view-parts";
import { createPainting } from "./volume/painting";
import { VolumeState } from "./volume/volume-state";

interface Props {
  readonly session: AnnotationSession;
  readonly owner: string;
  readonly mayShare?: boolean;
  readonly dataset: DatasetInfo;
  readonly views: SavedViews;
}

function LoadedView({ session, dataset, owner, mayShare = false, views }: Props): ReactNode {
  useSession(session);
  const [{ tracer, startView }] = useState(() => {
    const { position, rotation, zoom, activeNode, additionalCoordinates } = session.annotation.properties.startView;
    const settings = readSettings(views.skeleton.value ?? { activeNode });
    return {
      tracer: new Tracer(session, new Selection(session, settings)),
      startView: { position: position ?? undefined, rotation, zoomStep: zoom ?? undefined, additionalCoordinates },
    };
  });
  const [boxes] = useState(() => new BoxEditor(session, views.boxes));
  const [volumes] = useState(() => new VolumeState(session, views.volume.value));
  const [segments] = useState(() => new SegmentList(volumes));
  const [painting] = useState(() => createPainting(volumes, dataset, () => boxes.shown));
  const [company] = useState(() => new Company(session, tracer.selection));
  const dialog = useStore(session.dialog)?.name;
  const fixed = useMemo(
    (): WorkspaceExtension => ({
      commands: [
        ...annotationCommands(session),
        ...(session.isUnsaved ? [] : storedCommands(session, mayShare)),
        ...skeletonCommands(tracer),
        ...segmentCommands(segments),
        ...painting.commands,
        ...boxCommands(boxes),
      ],
      tools: [skeletonTool(tracer), ...painting.tools, boxTool(boxes)],
      startTool: SKELETON_TOOL,
      tabs: [
        { id: TREES_TAB, title: "Trees", content: <TreesPanel tracer={tracer} /> },
        { id: COMMENTS_TAB, title: "Comments", content: <CommentsPanel tracer={tracer} /> },
        { id: SEGMENTS_TAB, title: "Segments", content: <SegmentsPanel list={segments} /> },
        { id: BOXES_TAB, title: "Boxes", content: <BoxesPanel editor={boxes} /> },
        ...(session.isUnsaved
          ? []
          : [{ id: HISTORY_TAB, title: "History", content: <HistoryPanel session={session} /> }]),
      ],
      banner: (
        <>
          {session.isUnsaved && <UnsavedBanner session={session} />}
          <PreviewBanner session={session} />
          <RefusedEdits session={session} />
          <FollowingBanner company={company} />
        </>
      ),
      paneOverlay: (pane) => <PeerMarks company={company} pane={pane} />,
      dialogs: (
        <>
          <StatisticsDialog list={segments} />
          <ExportDialogs session={session} />
          {painting.progress}
        </>
      ),
      topBar: <TopBar company={company} />,
      scripting: annotationScripting(tracer, painting.scripting),
      ...painting.layers,
      idle: () => session.idle(),
      tracingDirection: () => tracer.direction,
    }),
    [session, tracer, painting, segments, boxes, company, mayShare],
  );

  function connect(workspace: WorkspaceHandle): () => void {
    const lifetime = new AbortController();
    keepSaved(views.skeleton.key, tracer.selection.settings, (settings) => settings, lifetime.signal);
    lifetime.signal.addEventListener("abort", tracer.selection.connect(workspace));
    boxes.connect(workspace, lifetime.signal);
    painting.connect(workspace, views.volume.key, lifetime.signal);
    const followView = (): void => {
      const obstacle = inverseObstacle(workspace.scene.get(), ANNOTATION_SPACE);
      if (obstacle === session.placingObstacle) return;
      session.placingObstacle = obstacle;
      session.changed();
    };
    lifetime.signal.addEventListener("abort", workspace.scene.subscribe(followView));
    followView();
    company.connect(workspace, lifetime.signal);
    if (!session.isUnsaved) followVersionLink(session, lifetime.signal);
    return () => lifetime.abort();
  }

  const { name } = session.annotation.properties;
  const extension: WorkspaceExtension = {
    ...fixed,
    tools: fixed.tools?.map((tool) =>
      session.placingObstacle && !painting.tools.includes(tool) ? { ...tool, disabled: session.placingObstacle } : tool,
    ),
    title: name ? `${name} · ${dataset.name}` : undefined,
    layerSection: (
      <>
        <SkeletonSection selection={tracer.selection} />
        {painting.addLayer}
      </>
    ),
    infoSection: <InfoSection session={session} owner={owner} />,
  };
  return (
    <>
      <Workspace
        dataset={dataset}
        viewKey={session.isUnsaved ? `unsaved/${dataset.id}` : `annotation/${session.id}`}
        startView={startView}
        extension={extension}
        onReady={connect}
      />
      <MergeDialog
        session={session}
        datasetLayers={dataset.layers}
        isOpen={dialog === "merge"}
        onClose={() => session.dialog.set(undefined)}
      />
      <ShareDialog
        id={dialog === "share" ? session.id : undefined}
        onClose={() => session.dialog.set(undefined)}
        onChanged={() => session.sync.renewAccess()}
      />
      <aside aria-label="Import">
        <Dropzone.FullScreen
          withinPortal={false}
          onDrop={(files) => importInto(session, files, dataset)}
          inputProps={{ "aria-label": "NML files to add" }}
        >
          <Center h="90vh">Drop NML or ZIP files to add them to this annotation</Center>
        </Dropzone.FullScreen>
      </aside>
    </>
  );
}

export function Waiting({ text }: { text: string }): ReactNode {
  return (
    <Stack h="100%" align="center" justify="center" role="status">
      <Loader color="gray" size="sm" />
      <Text size="sm" c="dimmed">
        {text}
      </Text>
    </Stack>
  );
}

export function SessionView(props: Props): ReactNode {
  useSession(props.session);
  const { version, connection } = props.session.sync;
  if (version !== null) return <LoadedView {...props} />;
  return (
    <Waiting
      text={connection === "connecting" ? "Loading the annotation" : "The annotation cannot be reached. Trying again."}
    />
  );
}

/** An annotation in the viewer, for editing or, without that right, for following along. */
export function AnnotationView({
  id,
  userId,
  ...props
}: Omit<Props, "session"> & { id: string; userId: string | undefined }): ReactNode {
  const [session, setSession] = useState<AnnotationSession>();
  useEffect(() => {
    const opened = new AnnotationSession(id, userId);
    setSession(opened);
    return opened.open();
  }, [id, userId]);
  return session && <SessionView {...props} session={session} />;
}
