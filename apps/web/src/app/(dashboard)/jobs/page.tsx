import type { Metadata } from "next";

export const metadata: Metadata = { title: "Jobs" };

export { JobList as default } from "../../../jobs/job-list";
