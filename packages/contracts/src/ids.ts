import { z } from "zod";

/** The id of a record, in the form that WEBKNOSSOS's links and scripts expect. */
export const recordId = z.string().regex(/^[0-9a-f]{24}$/, "An id has 24 hexadecimal digits");
