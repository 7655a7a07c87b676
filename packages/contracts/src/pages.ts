/** The header in which the data-store tells the web app which path and query were asked for. */
export const PATH_HEADER = "x-lamella-path";

export const datasetPath = ({ id, name }: { readonly id: string; readonly name: string }): string =>
  `/datasets/${name.replace(/[^\w.-]+/g, "_")}-${id}/view`;

export const annotationPath = (id: string): string => `/annotations/${id}`;

export const sandboxPath: typeof datasetPath = (dataset) => datasetPath(dataset).replace(/view$/, "sandbox");

export const mergedViewPath = (ids: readonly string[], relabel: boolean, query: Record<string, string> = {}): string =>
  `/annotations/merged?ids=${ids.join()}&${new URLSearchParams({ relabel: String(relabel), ...query })}`;

export const shortLinkPath = (key: string): string => `/links/${key}`;

/** In a page's or a request's query: a secret link's secret. The page's own tRPC calls send it as the header. */
export const SECRET_PARAMETER = "key";
export const SECRET_HEADER = "x-lamella-link";

/** In a page's query: the key of the short link whose view it starts with. */
export const VIEW_PARAMETER = "view";
