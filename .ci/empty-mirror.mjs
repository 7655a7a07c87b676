// Answers 404 to everything, on a free loopback port, and writes its URL to the file that is named.
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";

const server = createServer((_request, response) => response.writeHead(404).end());
server.listen(0, "127.0.0.1", () => writeFileSync(process.argv[2], `http://127.0.0.1:${server.address().port}`));
