import { type CutoutOptions, openSource, writeCutout } from "@lamella/dataset/node";
import { interruption } from "../flows/interruption";
import { printNotice } from "./notices";

export interface CutoutFlags extends CutoutOptions {
  readonly output: string;
  readonly axes?: string;
}

/** Shows how far the one file is, and lets Ctrl+C end the work. */
export async function whileWriting(
  output: string,
  write: (onProgress: (fraction: number) => void) => Promise<void>,
): Promise<void> {
  const signal = interruption("Interrupted. Nothing was written.");
  const show = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[2K${text}`);
  const onProgress = (fraction: number): void => {
    signal.throwIfAborted();
    show(`Writing ${output}: ${Math.floor(100 * fraction)} %`);
  };
  await write(onProgress).finally(() => show(""));
}

export async function runCutout(path: string, { output, axes, ...flags }: CutoutFlags): Promise<void> {
  const source = await openSource(path, { axes });
  source.notices.forEach(printNotice);
  await whileWriting(output, (onProgress) => writeCutout(source, output, { ...flags, onProgress }));
}
