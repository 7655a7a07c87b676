import type { LayerSource } from "@lamella/scene";

/** The channel to ask the data-store for. Undefined asks for all. */
export const channelOf = ({ channel }: LayerSource): number | undefined => (channel === "rgb" ? undefined : channel);

/** Like `fetch`, but a refusal throws the store's own reason, with the status as its `cause`. */
export async function fetchFromStore(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init).catch(() => {
    throw new Error("The server does not answer");
  });
  if (response.ok) return response;
  const body: { message?: string } | undefined = await response.json().catch(() => undefined);
  throw new Error(body?.message ?? `The server answered with status ${response.status}`, { cause: response.status });
}
