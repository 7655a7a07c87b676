import { type Conversion, convert, DATASET_OPERATIONS } from "@lamella/dataset/node";
import { queueFromUrl, ThreadQueue } from "@lamella/flows";
import { interruption } from "../flows/interruption";
import { printNotice } from "./notices";

export interface ConvertFlags extends Omit<Conversion, "source" | "destination"> {
  readonly jobs?: number;
  readonly queue?: string;
}

export async function runConvert(
  source: string,
  destination: string,
  { jobs, queue, ...flags }: ConvertFlags,
): Promise<void> {
  const dataset = await convert(
    { source, destination, ...flags },
    {
      queue: queue ? queueFromUrl(queue) : new ThreadQueue({ operations: DATASET_OPERATIONS, threads: jobs }),
      signal: interruption("Interrupted. Run the same command again to resume."),
      showProgress: true,
      onNotice: printNotice,
    },
  );
  console.log(dataset.path);
}
