// npm run bench -- volume
import { benchMeshing } from "./volume/meshing";

await benchMeshing();
