import { type NamedBox, volumeSpanned } from "@lamella/annotation";
import { AXES, formatLength, formatVolume, norm, product } from "@lamella/geometry";
import { ANNOTATION_SPACE } from "@lamella/scene";
import { Group, Stack } from "@mantine/core";
import { IconEye, IconPlus, IconTrash } from "@tabler/icons-react";
import { type ReactNode, useState } from "react";
import { CommandButton, Facts, NumbersField, useStore, useWorkspace } from "../../viewer";
import { focusField } from "../lists/focus-field";
import classes from "../lists/lists.module.css";
import { ColorField, DraftField, SearchField, SortButton } from "../lists/panel-parts";
import { RowButton, RowMenu, ShowBox } from "../lists/row-parts";
import { byName, matches } from "../lists/searching";
import { VirtualList } from "../lists/virtual-list";
import { useSession } from "../session";
import { voxelEdgesOf } from "../voxel-edges";
import { boxMenu } from "./box-commands";
import { BOX_NAME_ID, BOXES_TAB, type BoxEditor, boxName } from "./box-editor";
import { boxNumbers, typedBox } from "./box-shapes";

const ORDERS = {
  age: (a: NamedBox, b: NamedBox) => a.id - b.id,
  name: (a: NamedBox, b: NamedBox) => byName.compare(boxName(a), boxName(b)),
  size: (a: NamedBox, b: NamedBox) => product(b.size) - product(a.size),
};

function BoxLine({ editor, box }: { editor: BoxEditor; box: NamedBox }): ReactNode {
  const workspace = useWorkspace();
  const name = boxName(box);
  return (
    <>
      <ShowBox
        name={name}
        color={box.color}
        isShown={editor.isShown(box)}
        onChange={(isShown) => editor.setShown([box], isShown)}
      />
      <RowButton
        name={name}
        note={box.size.join(" × ")}
        onClick={() => editor.goTo(workspace, box)}
        onDoubleClick={() => focusField(workspace, BOXES_TAB, BOX_NAME_ID, { replacing: true })}
      />
      <RowMenu name={name} items={() => boxMenu(editor, workspace, box)} />
    </>
  );
}

function ActiveBox({ editor, box }: { editor: BoxEditor; box: NamedBox }): ReactNode {
  const edges = voxelEdgesOf(useWorkspace().scene.get(), ANNOTATION_SPACE);
  const shape = useStore(editor.draft, (draft) => (draft?.id === box.id ? draft : box));
  const obstacle = editor.session.editingObstacle;
  return (
    <Stack gap={6} p={8} className={classes.details} title={obstacle}>
      <DraftField
        id={BOX_NAME_ID}
        label="Name of the selected box"
        readOnly={!!obstacle}
        value={box.name}
        onCommit={(name) => editor.change(box.id, { name })}
      />
      <NumbersField
        aria-label="Extent"
        label="Extent: x, y, z, width, height, depth"
        variant="default"
        radius="md"
        readOnly={!!obstacle}
        values={boxNumbers(shape)}
        onCommit={(numbers) => {
          const typed = typedBox(numbers);
          return typeof typed === "string" ? typed : void editor.reshape(box, typed);
        }}
      />
      <Facts
        facts={{
          Size: AXES.map((axis) => formatLength(shape.size[axis] * norm(edges[axis]), "nanometer")).join(" × "),
          Volume: formatVolume(product(shape.size) * volumeSpanned(edges), "nanometer"),
          Voxels: product(shape.size).toLocaleString("en"),
        }}
      />
      <Group gap={4} wrap="nowrap">
        <ColorField
          label="Colour of the selected box"
          readOnly={!!obstacle}
          value={box.color}
          onCommit={(color) => editor.change(box.id, { color })}
        />
        <CommandButton id="box.delete">
          <IconTrash size={16} />
        </CommandButton>
      </Group>
    </Stack>
  );
}

export function BoxesPanel({ editor }: { editor: BoxEditor }): ReactNode {
  useSession(editor.session);
  const [search, setSearch] = useState("");
  const [order, setOrder] = useState<keyof typeof ORDERS>("age");
  const { active, session } = editor;
  const boxes = editor.all.filter((box) => matches(boxName(box), search)).sort(ORDERS[order]);
  const invitation = session.editingObstacle
    ? "There are no boxes."
    : "Drag in a slice with the Box tool (Ctrl+K, X), or press + for a box around the position.";
  return (
    <div className={classes.panel}>
      <Group gap={2} p={8} wrap="nowrap">
        <SearchField label="Search boxes" value={search} onChange={setSearch} />
        <SortButton orders={["age", "name", "size"]} value={order} onChange={setOrder} />
        <CommandButton id="boxes.toggle">
          <IconEye size={16} />
        </CommandButton>
        <CommandButton id="box.create">
          <IconPlus size={16} />
        </CommandButton>
      </Group>
      <VirtualList
        key={`${order} ${search}`}
        label="Boxes"
        count={boxes.length}
        rowHeight={26}
        current={active && boxes.indexOf(active)}
        empty={search ? "No box has that in its name." : invitation}
        row={(index) => <BoxLine editor={editor} box={boxes[index]} />}
      />
      {active && <ActiveBox key={active.id} editor={editor} box={active} />}
    </div>
  );
}
