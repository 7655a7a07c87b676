import type { Metadata } from "next";

export const metadata: Metadata = { title: "My annotations" };

export { AnnotationList as default } from "../../../annotation-records/annotation-list";
