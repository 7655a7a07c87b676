import { Group, Text, UnstyledButton } from "@mantine/core";
import { IconChevronDown, IconChevronUp } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { CommandButton, useWorkspace } from "../../viewer";
import classes from "../lists/lists.module.css";
import { DraftField, SearchField } from "../lists/panel-parts";
import { VirtualList } from "../lists/virtual-list";
import { useSession } from "../session";
import { COMMENT_FIELD_ID } from "./commands";
import { commentRows } from "./rows";
import type { Tracer } from "./tracer";

export function CommentsPanel({ tracer }: { tracer: Tracer }): ReactNode {
  useSession(tracer.session);
  const workspace = useWorkspace();
  const [search, setSearch] = useState("");
  const { skeleton, selection, session } = tracer;
  const { nodeId: active } = selection;
  const comments = commentRows(skeleton, search);
  return (
    <div className={classes.panel}>
      <Group gap={2} p={8} wrap="nowrap">
        <SearchField label="Search comments" value={search} onChange={setSearch} />
        <CommandButton id="comment.previous">
          <IconChevronUp size={16} />
        </CommandButton>
        <CommandButton id="comment.next">
          <IconChevronDown size={16} />
        </CommandButton>
      </Group>
      <VirtualList
        label="Comments"
        count={comments.length}
        rowHeight={42}
        current={comments.findIndex(({ nodeId }) => nodeId === active)}
        empty={search ? "No comment has that in it." : "There are no comments. Click a node, then write one below."}
        row={(index) => {
          const { nodeId, text } = comments[index];
          return (
            <UnstyledButton className={classes.main} title={text} onClick={() => tracer.goTo(workspace, nodeId)}>
              <Text size="xs" truncate>
                {text}
              </Text>
              <Text fz={11} c="dimmed" truncate>
                Node {nodeId} · {skeleton.tree(skeleton.treeIdOf(nodeId)).name}
              </Text>
            </UnstyledButton>
          );
        }}
      />
      {active !== null && (
        <DraftField
          key={active}
          id={COMMENT_FIELD_ID}
          className={classes.details}
          p={8}
          multiline
          label={`Comment on node ${active}`}
          title={session.editingObstacle}
          readOnly={!!session.editingObstacle}
          value={skeleton.comments.get(active) ?? ""}
          onCommit={(text) => tracer.setComment(active, text)}
        />
      )}
    </div>
  );
}
