import { randomUuid } from "@lamella/annotation";

/** A script's ways to an annotation, on WEBKNOSSOS's routes. */
export async function scriptFor(store, annotation?) {
  const { id, layerId } = await store.create(annotation);
  const url = (route) => `${store.url}/tracings/annotation/${id}/${route}`;
  const post = async (body, headers = {}) => {
    const response = await fetch(url("update"), {
      method: "POST",
      headers: { "x-auth-token": "write", "content-type": "application/json", ...headers },
      body: Array.isArray(body) ? JSON.stringify(body) : body,
    });
    return response.ok ? 200 : `${response.status} ${(await response.json()).messages[0].error}`;
  };
  const group = (version, actions, more = {}) => ({
    version,
    transactionId: randomUuid(),
    transactionGroupCount: 1,
    transactionGroupIndex: 0,
    timestamp: 1,
    actions: actions.map(([name, value]) => ({ name, value: { actionTracingId: layerId, ...value } })),
    ...more,
  });
  const get = async (route) => (await fetch(url(route), { headers: { "x-auth-token": "read" } })).json();
  const shape = async () =>
    (await store.plain(id)).trees.map(({ id, nodes, edges }) => [id, nodes.map((node) => node.id), edges]);
  return { id, layerId, url, post, group, get, shape };
}
