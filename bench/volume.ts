// npm run bench -- volume
import { benchMeshing } from "./volume/meshing";
import { benchStrokes } from "./volume/strokes";

await benchStrokes();
await benchMeshing();
