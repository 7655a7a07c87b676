/** WEBKNOSSOS's clients ask this first, without a token, to agree on a version of the routes. */
export const GET = (): Response =>
  Response.json({ httpApiVersioning: { currentApiVersion: 14, oldestSupportedApiVersion: 14 } });
