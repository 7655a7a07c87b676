import type { ReactNode } from "react";
import { DashboardFrame } from "../../dashboard/frame";
import { requireUser } from "../../server/require-user";

export default async function DashboardLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { name, email } = await requireUser();
  return <DashboardFrame user={{ name, email }}>{children}</DashboardFrame>;
}
