import { Tabs } from "@mantine/core";
import { type ReactNode, useState } from "react";
import type { SidebarTab } from "../extension";
import { INFO_TAB } from "../state/open-workspace";
import { useStore, useWorkspace } from "../state/use-workspace";
import { InfoTab } from "./info-tab";
import { LayersPanel } from "./layers-panel";
import { SettingsPanel } from "./settings-panel";
import classes from "./workspace.module.css";

interface SidebarProps {
  readonly side: "left" | "right";
  readonly tabs: readonly SidebarTab[];
  readonly open: string;
  onOpen(id: string): void;
}

function Sidebar({ side, tabs, open, onOpen }: SidebarProps): ReactNode {
  return (
    <Tabs
      renderRoot={(props) => <aside {...props} aria-label={`${side} sidebar`} />}
      data-side={side}
      classNames={{ root: classes.sidebar, list: classes.tabList, tab: classes.tab, panel: classes.tabPanel }}
      keepMounted={false}
      value={tabs.some(({ id }) => id === open) ? open : tabs[0].id}
      onChange={(id) => id && onOpen(id)}
    >
      <Tabs.List>
        {tabs.map(({ id, title }) => (
          <Tabs.Tab key={id} value={id}>
            {title}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {tabs.map(({ id, content }) => (
        <Tabs.Panel key={id} value={id} tabIndex={0}>
          {content}
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}

const LEFT_TABS: readonly SidebarTab[] = [
  { id: "layers", title: "Layers", content: <LayersPanel /> },
  { id: "settings", title: "Settings", content: <SettingsPanel /> },
];

export function LeftSidebar(): ReactNode {
  const [open, setOpen] = useState(LEFT_TABS[0].id);
  return <Sidebar side="left" tabs={LEFT_TABS} open={open} onOpen={setOpen} />;
}

export function RightSidebar(): ReactNode {
  const { extension, tab } = useWorkspace();
  const { tabs = [], laterTabs = [] } = useStore(extension);
  const info = { id: INFO_TAB, title: "Info", content: <InfoTab /> };
  return <Sidebar side="right" tabs={[...tabs, info, ...laterTabs]} open={useStore(tab)} onOpen={tab.set} />;
}
