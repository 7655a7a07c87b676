import { JOBS } from "./jobs";

// Each job brings a port of its own, on which the answer goes out.
self.onmessage = async ({ data, ports: [port] }: MessageEvent<[keyof typeof JOBS, ...unknown[]]>): Promise<void> => {
  const [name, ...parameters] = data;
  try {
    const result: object | undefined = await Reflect.apply(JOBS[name], undefined, parameters);
    const arrays = Object.values(result ?? {}).filter((value) => ArrayBuffer.isView(value));
    port.postMessage(
      { result },
      arrays.map(({ buffer }) => buffer),
    );
  } catch (error) {
    port.postMessage({ failure: error instanceof Error ? error.message : String(error) });
  }
};
