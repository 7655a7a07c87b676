import { services } from "../../server/services";

export const dynamic = "force-dynamic";

export async function GET(): Promise<Response> {
  const ok = await services().catalog.isReachable();
  return Response.json({ ok }, { status: ok ? 200 : 503 });
}
