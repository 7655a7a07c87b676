import type { ReactNode } from "react";
import { requireUser } from "../../server/require-user";
import { NoticePage } from "../../shell/notice-page";

export default async function DatasetsPage(): Promise<ReactNode> {
  return <NoticePage title={`Signed in as ${(await requireUser()).name}`} />;
}
