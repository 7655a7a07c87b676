import { expect, test } from "vitest";
import { missingSql, readSchema } from "./schema-diff";

test("the migrations give exactly prisma/schema.prisma", async () => {
  expect(await missingSql(readSchema())).toBeUndefined();
});

test("a field without a migration is noticed", async () => {
  const drifted = readSchema().replace("model Team {", "model Team {\n  motto String?");
  expect(await missingSql(drifted)).toMatch(/ALTER TABLE "Team" ADD COLUMN\s+"motto" TEXT/);
});
