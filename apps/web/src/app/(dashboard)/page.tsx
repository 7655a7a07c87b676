import type { Metadata } from "next";

export const metadata: Metadata = { title: "Datasets" };

export { DatasetList as default } from "../../datasets/dataset-list";
