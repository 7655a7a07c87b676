// Every child of `serve` starts here. The channel to the parent closes when the parent asks it to stop, and also when
// the parent is killed, so both take the same path and no child is left behind.
const [program, stopWithinMs] = process.argv.splice(2);

function stop(): void {
  if (!process.emit("SIGTERM", "SIGTERM")) process.exit(0);
  setTimeout(() => process.exit(0), Number(stopWithinMs)).unref();
}

process.on("disconnect", stop);
process.channel?.unref();
// A terminal sends these to all its processes. The parent stops them in order.
for (const signal of ["SIGINT", "SIGHUP"]) process.on(signal, () => undefined);
process.stderr.on("error", () => undefined);
if (!process.connected) stop();

try {
  await import(program);
} catch (error) {
  if (process.env.LAMELLA_DEBUG) console.error(error);
  if (!process.connected) process.exit(1);
  process.send?.({ failure: error instanceof Error ? error.message : String(error) }, undefined, {}, () =>
    process.exit(1),
  );
}

export {};
