import { expect, test } from "vitest";
import { attachment } from "./attachment";

test.each([
  ["axon 7", 'attachment; filename="axon 7.nml"'],
  ['../a"b\r\nSet-Cookie: x', 'attachment; filename="_a_b__Set-Cookie_ x.nml"'],
  ["...", 'attachment; filename="download.nml"'],
  ["Zelle (ü)", `attachment; filename="Zelle (_).nml"; filename*=UTF-8''Zelle%20%28%C3%BC%29.nml`],
  ["half \ud83d", 'attachment; filename="half _.nml"'],
])("%j is offered under a name that is safe in a header and on disk", (stem, expected) => {
  expect(attachment(stem, "nml")).toBe(expected);
});
