import { IconArrowsMove } from "@tabler/icons-react";
import type { Command, PointerTool, WorkspaceHandle } from "../extension";
import { MEASURE_TOOLS } from "../measure/measure-tools";

/** Takes nothing, so all falls through to navigation. */
export const MOVE_TOOL: PointerTool = {
  id: "move",
  title: "Move",
  icon: <IconArrowsMove size={16} />,
  keys: ["Ctrl+K M"],
};

export const allTools = ({ extension }: WorkspaceHandle): PointerTool[] => [
  MOVE_TOOL,
  ...(extension.get().tools ?? []),
  ...MEASURE_TOOLS,
];

export const toolInHand = (workspace: WorkspaceHandle): PointerTool =>
  allTools(workspace).find(({ id, disabled }) => id === workspace.tool.get() && !disabled) ?? MOVE_TOOL;

function stepTool(workspace: WorkspaceHandle, step: number): void {
  const usable = allTools(workspace).filter(({ disabled }) => !disabled);
  workspace.tool.set(usable[(usable.indexOf(toolInHand(workspace)) + step + usable.length) % usable.length].id);
}

export function toolCommands(workspace: WorkspaceHandle): Command[] {
  const tools = allTools(workspace);
  return [
    ...tools.map(({ id, title, keys, disabled }) => ({
      id: `tool.${id}`,
      title: `${title} tool`,
      keys,
      disabled: () => disabled,
      run: () => workspace.tool.set(id),
    })),
    { id: "tool.next", title: "Next tool", keys: ["W"], run: () => stepTool(workspace, 1) },
    { id: "tool.previous", title: "Previous tool", keys: ["Shift+W"], run: () => stepTool(workspace, -1) },
  ];
}
