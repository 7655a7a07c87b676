// Compiles assembly/ and embeds the results in source files, so that no bundle needs to find a .wasm at run time.
import { mkdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

const MODULES = { wasm: "assembly/index.ts", zstd: "assembly/zstd/index.ts" };

const here = fileURLToPath(new URL(".", import.meta.url));
const options = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--initialMemory", "1"];
// Warning 112 is about vectors that cross into JavaScript, and none does.
options.push("--disableWarning", "112");

for (const [name, entry] of Object.entries(MODULES)) {
  const { error } = await asc.main([entry, "--baseDir", here, "--outFile", `${name}.wasm`, ...options], {
    stderr: process.stderr,
    writeFile(_name, wasm) {
      mkdirSync(`${here}src/generated`, { recursive: true });
      const source = `export const WASM_BASE64: string = "${Buffer.from(wasm).toString("base64")}";\n`;
      writeFileSync(`${here}src/generated/${name}.ts`, source);
    },
  });
  if (error) process.exitCode = 1;
}
