import { Group } from "@mantine/core";
import type { ReactNode } from "react";
import type { PointerTool } from "../extension";
import { allTools, toolInHand } from "../input/tools";
import { useStore, useWorkspace } from "../state/use-workspace";
import { IconButton } from "./controls";
import classes from "./workspace.module.css";

function useToolInHand(): PointerTool {
  const workspace = useWorkspace();
  useStore(workspace.tool);
  useStore(workspace.extension);
  return toolInHand(workspace);
}

/** Stands beside the panes, which leaves the top bar to the tool's options. */
export function ToolBar(): ReactNode {
  const workspace = useWorkspace();
  const [inHand, tools] = [useToolInHand(), allTools(workspace)];
  return (
    <nav className={classes.toolBar} aria-label="Tools">
      <div role="toolbar" aria-label="Tools" aria-orientation="vertical">
        {tools.map(({ id, title, keys, disabled, icon }) => (
          <IconButton
            key={id}
            label={`${title} tool`}
            tip="right"
            keys={keys?.[0]}
            disabled={disabled}
            pressed={id === inHand.id}
            onClick={() => workspace.tool.set(id)}
          >
            {icon}
          </IconButton>
        ))}
      </div>
    </nav>
  );
}

export function ToolOptions(): ReactNode {
  const { title, options } = useToolInHand();
  if (!options) return null;
  return (
    <Group className={classes.toolOptions} gap={2} wrap="nowrap" role="group" aria-label={`${title} options`}>
      {options}
    </Group>
  );
}
