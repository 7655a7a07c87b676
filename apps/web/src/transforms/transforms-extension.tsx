import type { DatasetInfo } from "@lamella/contracts";
import { Button, Text } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { IconTransform } from "@tabler/icons-react";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Banner } from "../annotation/banner";
import { attempt, notice, useStore, useWorkspace, type WorkspaceExtension, type WorkspaceProps } from "../viewer";
import { landmarkTool, TRANSFORMS_TAB } from "./landmark-tool";
import { LandmarksSection } from "./landmarks-section";
import { PlacementSection, TurnsSection } from "./placement-sections";
import { Registration } from "./registration";
import { TransformEditor } from "./transform-editor";

function PreviewBanner({ editor, maySave }: { editor: TransformEditor; maySave: boolean }): ReactNode {
  const workspace = useWorkspace();
  useStore(editor.shown);
  const saved = useStore(editor.saved);
  const { changed } = editor;
  const { mutateAsync, isPending } = useMutation({ mutationFn: () => editor.save() });
  useWindowEvent("beforeunload", (event) => maySave && editor.changed.length > 0 && event.preventDefault());
  if (changed.length === 0) return null;
  const save = (): Promise<void> =>
    attempt("Saving", async () => {
      await mutateAsync();
      notice("The transforms are saved");
    });
  return (
    <Banner icon={IconTransform} label="Preview of transforms">
      <Text size="xs" flex={1}>
        Only you see this placement of {changed.join(", ")}.{maySave || " The dataset's owner and admins can save one."}
      </Text>
      <Button size="compact-xs" variant="default" onClick={() => editor.preview(workspace, saved)}>
        Discard
      </Button>
      {maySave && (
        <Button size="compact-xs" loading={isPending} onClick={save}>
          Save for everyone
        </Button>
      )}
    </Banner>
  );
}

/** What lets a dataset's view place its layers. */
export function transformsExtension(
  dataset: DatasetInfo,
  maySave: boolean,
): { extension: WorkspaceExtension; onReady: WorkspaceProps["onReady"]; leavingObstacle(): string | undefined } {
  const editor = new TransformEditor(dataset);
  const registration = dataset.layers.length > 1 ? new Registration(editor) : undefined;
  const content = (
    <>
      <TurnsSection editor={editor} />
      <PlacementSection editor={editor} />
      {registration && <LandmarksSection registration={registration} />}
    </>
  );
  return {
    extension: {
      tools: registration && [landmarkTool(registration)],
      laterTabs: [{ id: TRANSFORMS_TAB, title: "Transforms", content }],
      banner: <PreviewBanner editor={editor} maySave={maySave} />,
    },
    leavingObstacle: () => (editor.changed.length > 0 ? "Save or discard the preview of transforms first" : undefined),
    onReady(workspace) {
      const lifetime = new AbortController();
      void attempt("Loading your landmarks", () => registration?.connect(workspace, lifetime.signal));
      return () => lifetime.abort();
    },
  };
}
