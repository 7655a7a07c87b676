export * from "./grant-signing";
export { historyRouter } from "./history-router";
export * from "./service-config";
export { annotationCatalogRouter, WEB_INTERNAL_PATH } from "./web-internal";
