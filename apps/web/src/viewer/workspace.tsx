"use client";

import { Button, Center, Loader } from "@mantine/core";
import Link from "next/link";
import { type ReactNode, useEffect, useEffectEvent, useLayoutEffect, useState } from "react";
import { NoticePage } from "../shell/notice-page";
import { CommandPalette } from "./chrome/command-palette";
import { Panes } from "./chrome/panes";
import paneClasses from "./chrome/panes.module.css";
import { LeftSidebar, RightSidebar } from "./chrome/sidebars";
import { StatusBar } from "./chrome/status-bar";
import { ToolBar } from "./chrome/tool-bar";
import { TopBar } from "./chrome/top-bar";
import classes from "./chrome/workspace.module.css";
import type { WorkspaceExtension, WorkspaceHandle, WorkspaceProps } from "./extension";
import { listenToKeys } from "./input/keys";
import { openWorkspace } from "./state/open-workspace";
import { scriptingApi } from "./state/scripting";
import { useStore, WorkspaceContext } from "./state/use-workspace";

const NO_EXTENSION: WorkspaceExtension = {};

interface Opened {
  readonly workspace: WorkspaceHandle;
  /** The element that holds the viewer's canvas. */
  readonly stage: HTMLElement;
}

function Frame({ workspace, stage, extension = NO_EXTENSION, onReady }: Opened & WorkspaceProps): ReactNode {
  const { banner, dialogs, scripting } = useStore(workspace.extension);
  const { leftSidebar, rightSidebar } = useStore(workspace.preferences);
  useLayoutEffect(() => workspace.extension.set(extension), [workspace, extension]);

  const connect = useEffectEvent(() => onReady?.(workspace));
  useEffect(() => {
    const lifetime = new AbortController();
    listenToKeys(workspace, lifetime.signal);
    const disconnect = connect();
    return () => {
      disconnect?.();
      lifetime.abort();
    };
  }, [workspace]);

  useEffect(() => {
    Object.assign(window, { lamella: scriptingApi(workspace, scripting) });
    return () => void Reflect.deleteProperty(window, "lamella");
  }, [workspace, scripting]);

  return (
    <WorkspaceContext value={workspace}>
      <div className={classes.workspace}>
        <TopBar />
        <div className={classes.middle}>
          {leftSidebar && <LeftSidebar />}
          <ToolBar />
          <main className={classes.center}>
            {banner}
            <Panes stage={stage} />
          </main>
          {rightSidebar && <RightSidebar />}
        </div>
        <StatusBar />
      </div>
      <CommandPalette />
      {dialogs}
    </WorkspaceContext>
  );
}

function Opening(props: WorkspaceProps): ReactNode {
  const [state, setState] = useState<Opened | Error>();
  const open = useEffectEvent((stage: HTMLElement, lifetime: AbortSignal) => openWorkspace(props, stage, lifetime));

  useEffect(() => {
    const lifetime = new AbortController();
    const stage = Object.assign(document.createElement("div"), { className: paneClasses.stage });
    open(stage, lifetime.signal).then(
      (workspace) => lifetime.signal.aborted || setState({ workspace, stage }),
      (error: Error) => lifetime.signal.aborted || setState(error),
    );
    return () => {
      lifetime.abort();
      setState(undefined);
    };
  }, []);

  if (state instanceof Error) {
    return (
      <NoticePage title="The viewer cannot start" text={state.message}>
        <Button component={Link} href="/" variant="default">
          Back to the dashboard
        </Button>
      </NoticePage>
    );
  }
  if (state) return <Frame {...props} {...state} />;
  return (
    <Center h="100%">
      <Loader color="gray" size="sm" role="status" aria-label="Opening the viewer" />
    </Center>
  );
}

/** The viewer with all that stands around it. It fills its parent. extension.ts says how to build on it. */
export function Workspace(props: WorkspaceProps): ReactNode {
  return <Opening key={`${props.dataset.id} ${props.viewKey}`} {...props} />;
}
