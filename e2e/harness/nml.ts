/** An NML with one tree: a chain of `nodeCount` nodes, the first of them a branch point. */
export function chainNml(experiment: string, nodeCount: number, extra = ""): string {
  const ids = Array.from({ length: nodeCount }, (_, index) => index + 1);
  return `<?xml version="1.0"?>
<things>
  <parameters><experiment ${experiment}/><scale x="4" y="4" z="40"/></parameters>
  <thing id="1" name="axon">
    <nodes>${ids.map((id) => `<node id="${id}" x="${id}" y="2" z="3" radius="1"/>`).join("")}</nodes>
    <edges>${ids
      .slice(1)
      .map((id) => `<edge source="${id - 1}" target="${id}"/>`)
      .join("")}</edges>
  </thing>
  <branchpoints><branchpoint id="1"/></branchpoints>${extra}
</things>`;
}

/** The form that WEBKNOSSOS's Python client sends: the file's field is named after the file. */
export function uploadForm(name: string, content: string, fields: Record<string, string> = {}): FormData {
  const form = new FormData();
  for (const [key, value] of Object.entries({ createGroupForEachFile: "false", ...fields })) form.set(key, value);
  form.set(name, new File([content], name));
  return form;
}
